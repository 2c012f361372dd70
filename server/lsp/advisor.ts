import type { Range } from 'vscode-languageserver';
import * as ast from '../../language/generated/ast.js';
import type { Diagnostic } from '../../language/model/source.js';
import { Search, type Question } from '../actions/advice/search.js';
import type { Simulator } from '../actions/advice/trials.js';
import type { Drafts } from '../actions/drafts.js';
import { cstOf } from '../actions/rewrite.js';
import { isStatement, statementsOf } from '../actions/syntax.js';
import { subjectOf, type Outcome } from '../evaluation/outcomes.js';
import type { Costing } from './costing.js';

const MOST_SEARCHES = 3;

export interface ShownDiagnostic {
  subject: Outcome;
  diagnostic: Diagnostic;
  /** The same, at the place where this document shows it. */
  shown: Diagnostic;
}

export function shownDiagnostics(uri: string, { outcomes, networks }: Costing): ShownDiagnostic[] {
  return [...outcomes, ...networks].flatMap((subject) =>
    subject.diagnostics.map((diagnostic) => {
      const source = diagnostic.source.file === uri ? diagnostic.source : subjectOf(subject).source;
      return { subject, diagnostic, shown: { ...diagnostic, source } };
    }),
  );
}

/** Starts searches when they are first asked for. They last as long as the figures that they started from. */
export class Advisor {
  private readonly known = new WeakMap<Costing, Map<string, Search>>();
  private latest: Search[] = [];

  constructor(private readonly simulator: Simulator) {}

  /** For diagnostics, and for a `gate` in the range, which never has one. Searches for other places stop. */
  searches(
    found: ShownDiagnostic[],
    range: Range,
    costing: Costing,
    drafts: Drafts,
  ): { search: Search; about: Diagnostic[] }[] {
    const known = this.known.get(costing) ?? new Map<string, Search>();
    this.known.set(costing, known);
    const questions = new Map<string, { question: Question; about: Diagnostic[] }>();
    const ask = (question: Question, about: Diagnostic[]): void => {
      const key = [subjectOf(question.subject).name, question.kind, cstOf(question.statement).offset].join();
      questions.set(key, { question, about: [...(questions.get(key)?.about ?? []), ...about] });
    };
    for (const { subject, diagnostic, shown } of found) {
      const { severity, code, source } = diagnostic;
      const kind = severity === 'warning' ? 'loss' : code === 'capacity' || code === 'takes' ? code : undefined;
      const statement = drafts.nodeAt(source, isStatement);
      if (kind && statement) ask({ subject, statement, kind }, [shown]);
    }
    for (const subject of costing.outcomes) {
      const node = subject.result?.products.gated ? drafts.nodeAt(subject.mapping.source, ast.isMapping) : undefined;
      for (const statement of node ? statementsOf(node).filter(ast.isZeroTest) : []) {
        const isHere = statement.kind === 'gate' && cstOf(statement).range.start.line === range.start.line;
        if (isHere) ask({ subject, statement, kind: 'loss' }, []);
      }
    }

    const outcomes = [...costing.outcomes, ...costing.networks];
    const terms = { drafts, simulator: this.simulator, outcomes, signal: costing.signal };
    const answers = [...questions].slice(0, MOST_SEARCHES).map(([key, { question, about }]) => {
      const old = known.get(key);
      const search = old && old.state !== 'cancelled' ? old : new Search(question, terms);
      known.set(key, search);
      return { search, about };
    });
    if (answers.length === 0) return answers;
    const wanted = answers.map(({ search }) => search);
    for (const search of this.latest) if (!wanted.includes(search)) search.cancel();
    this.latest = wanted;
    return answers;
  }
}
