import { TextDocument, URI, UriUtils, type Lexer } from 'langium';
import type { CancellationToken, Position, Range } from 'vscode-languageserver';
import type { Expectation } from '../../language/model/design.js';
import type { Diagnostic } from '../../language/model/source.js';
import { isReserved } from '../../language/parser/tokens.js';
import { describeDifference, describeSides, narrowedTo } from '../evaluation/expectations.js';
import type { ExpectationOutcome } from '../evaluation/outcomes.js';
import type { Evaluator } from './costing.js';
import type { ExpectationTest, Verdict } from './protocol.js';
import { rangeOf } from './ranges.js';
import type { Settings } from './settings.js';
import type { Snapshots } from './snapshots.js';

/** The expectations of any file as tests. Unsaved edits count. */
export class ExpectationTests {
  constructor(
    private readonly lexer: Lexer,
    private readonly files: Snapshots,
    private readonly evaluator: Evaluator,
    private readonly settings: () => Promise<Settings>,
  ) {}

  /** None if the file cannot be read. */
  async list(uri: string): Promise<ExpectationTest[]> {
    return this.find(uri, await this.files.read(uri).catch(() => ''));
  }

  /** Costs only what the chosen expectations read. Once cancelled, it has no verdicts. */
  async check(uri: string, ids: string[], token: CancellationToken): Promise<Verdict[]> {
    const controller = new AbortController();
    token.onCancellationRequested(() => controller.abort());
    const { text, design, diagnostics } = await this.files.take(uri);
    const tests = this.find(uri, text).filter(({ id }) => ids.includes(id));
    const expectations = design.expectations.filter((expectation) => tests.some((test) => isOf(test, expectation)));
    try {
      const options = { ...(await this.settings()), signal: controller.signal };
      if (token.isCancellationRequested) return [];
      const evaluation = await this.evaluator.evaluate(narrowedTo(design, expectations), options);
      return tests.map((test) => {
        const outcome = evaluation.expectations.find(({ expectation }) => isOf(test, expectation));
        return outcome ? verdictOf(test, outcome, evaluation.diagnostics) : brokenVerdict(test, uri, diagnostics);
      });
    } catch (error) {
      if (controller.signal.aborted) return [];
      throw error;
    }
  }

  /** Among the tokens, because one that has an error, or reads something that has, is not in the Design. */
  private find(uri: string, text: string): ExpectationTest[] {
    const document = TextDocument.create(uri, 'lacuna', 0, text);
    const { tokens } = this.lexer.tokenize(text);
    const starts = tokens.flatMap((token, at) => (isReserved(token) ? [at] : []));
    const uses = new Map<string, number>();
    return starts.flatMap((at, position) => {
      if (tokens[at].image !== 'expect' || tokens[at + 1]?.tokenType.name !== 'STRING') return [];
      const label = tokens[at + 1].image.slice(1, -1).replace(/\\(["\\])/g, '$1');
      uses.set(label, (uses.get(label) ?? 0) + 1);
      const last = tokens[(starts[position + 1] ?? tokens.length) - 1];
      const start = document.positionAt(tokens[at].startOffset);
      const end = document.positionAt(last.startOffset + last.image.length);
      return { id: `${uses.get(label)}:${label}`, label, range: { start, end } };
    });
  }
}

function verdictOf({ id }: ExpectationTest, outcome: ExpectationOutcome, diagnostics: Diagnostic[]): Verdict {
  const { expectation, passed, actual, expected, reason = '', blockedBy } = outcome;
  if (passed) return { id, status: 'passed' };
  if (outcome.isKnownDifference)
    return { id, status: 'differs', message: `Known difference: ${describeDifference(outcome)}` };
  if (actual !== undefined && expected !== undefined) {
    const message = reason.charAt(0).toUpperCase() + reason.slice(1);
    return { id, status: 'failed', message, ...describeSides(expectation, actual, expected) };
  }
  const causes = blockedBy === undefined ? [] : diagnostics.filter(({ code }) => code !== 'expectation');
  return { id, status: 'errored', message: withErrors(`Cannot be checked: ${reason}`, causes) };
}

function brokenVerdict({ id, range }: ExpectationTest, uri: string, diagnostics: Diagnostic[]): Verdict {
  const own = diagnostics.find(({ source }) => source.file === uri && covers(range, rangeOf(source).start));
  const message = own?.message ?? withErrors('Cannot be checked: something that it reads has an error.', diagnostics);
  return { id, status: 'errored', message };
}

function withErrors(message: string, diagnostics: Diagnostic[]): string {
  const errors = diagnostics
    .filter(({ severity }) => severity === 'error')
    .map((error) => `${UriUtils.basename(URI.parse(error.source.file))}:${error.source.line}: ${error.message}`);
  return errors.length === 0 ? message : [message, '', 'Errors found:', ...errors].join('\n');
}

function isOf({ range }: ExpectationTest, { source }: Expectation): boolean {
  const { start } = rangeOf(source);
  return start.line === range.start.line && start.character === range.start.character;
}

function covers({ start, end }: Range, position: Position): boolean {
  const order = (a: Position, b: Position): number => a.line - b.line || a.character - b.character;
  return order(start, position) <= 0 && order(position, end) <= 0;
}
