import { TextDocument, URI, UriUtils } from 'langium';
import { setTimeout as sleep } from 'node:timers/promises';
import { CodeActionTriggerKind } from 'vscode-languageserver';
import type { CancellationToken, CodeAction, CodeActionParams, Range, TextEdit } from 'vscode-languageserver';
import * as ast from '../../language/generated/ast.js';
import type { LacunaServices } from '../../language/lacuna-module.js';
import type { Diagnostic, SourceRange } from '../../language/model/source.js';
import { SEARCH_SECONDS, type Search } from '../actions/advice/search.js';
import type { Simulator } from '../actions/advice/trials.js';
import { Drafts } from '../actions/drafts.js';
import { lineEnd, lineStart } from '../actions/edits/lines.js';
import { silence } from '../actions/fixes/silence.js';
import { fixes, refactorings } from '../actions/plain-actions.js';
import type { Rewrite } from '../actions/rewrite.js';
import { nodeAt } from '../actions/syntax.js';
import { countOf } from '../evaluation/describe.js';
import { nodeTensorFiles } from '../interop/tensor-files.js';
import { Advisor, shownDiagnostics } from './advisor.js';
import { whenChecked } from './checked-document.js';
import type { Costing } from './costing.js';
import type { LiveCosts } from './live-costs.js';

const kinds = { fix: 'quickfix', simulated: 'quickfix.simulated', refactoring: 'refactor.rewrite' } as const;
export const codeActionKinds = Object.values(kinds);

/** How long the light bulb waits for simulations, and how long a menu that the user has asked for. */
const GRACE_MILLISECONDS = { bulb: 250, menu: 5000 };
/** A selection can cover many. */
const MOST_PROBLEMS = 8;

/** Answers `textDocument/codeAction`. Only a request for simulated rewrites alone waits for all of them. */
export class CodeActions {
  private readonly advisor: Advisor;
  private latestPlace = '';

  constructor(
    private readonly language: LacunaServices,
    private readonly costs: LiveCosts,
    simulator: Simulator,
  ) {
    this.advisor = new Advisor(simulator);
  }

  async answer(params: CodeActionParams, token: CancellationToken): Promise<CodeAction[]> {
    const uri = UriUtils.normalize(params.textDocument.uri);
    const document = await whenChecked(this.language.shared.workspace, uri);
    if (!document || token.isCancellationRequested) return [];
    const revision = this.costs.get(uri)?.revision;
    const controller = new AbortController();
    const listeners = [
      token.onCancellationRequested(() => controller.abort()),
      this.language.shared.workspace.TextDocuments.onDidChangeContent(() => controller.abort()),
    ];
    try {
      const actions = await this.actionsIn(
        new Drafts(this.language, nodeTensorFiles, document),
        params,
        controller.signal,
      );
      return controller.signal.aborted || this.costs.get(uri)?.revision !== revision ? [] : actions;
    } catch (error) {
      if (controller.signal.aborted) return [];
      throw error;
    } finally {
      for (const listener of listeners) listener.dispose();
    }
  }

  private async actionsIn(drafts: Drafts, params: CodeActionParams, signal: AbortSignal): Promise<CodeAction[]> {
    const { range, context } = params;
    const uri = drafts.document.uri.toString();
    const wants = (kind: string): boolean => context.only?.some((only) => `${kind}.`.startsWith(`${only}.`)) ?? true;
    const actionOf = (kind: string, rewrite: Rewrite, about: Diagnostic[] = []): CodeAction => ({
      title: rewrite.title + (rewrite.uri === uri ? '' : ` (edits ${UriUtils.basename(URI.parse(rewrite.uri))})`),
      kind,
      edit: { changes: { [rewrite.uri]: [editOf(rewrite)] } },
      diagnostics: context.diagnostics.filter((shown) =>
        about.some(({ code, source }) => shown.code === code && shown.range.start.line === source.line - 1),
      ),
    });
    const costing = this.costs.get(uri)?.costing;
    const current = costing?.design === drafts.analysis.design ? costing : undefined;
    const isHere = ({ source }: { source: SourceRange }): boolean => touches(source, range);
    const problems = drafts.analysis.problems.filter(isHere).slice(0, MOST_PROBLEMS);
    const found = current ? shownDiagnostics(uri, current).filter(({ shown }) => isHere(shown)) : [];
    const advice = current && wants(kinds.simulated) ? this.advisor.searches(found, range, current, drafts) : [];

    // The editor drops a pending menu when the light bulb asks, which it does soon after the cursor or a diagnostic has
    // changed. So a menu waits for long only once that has happened.
    const isAskedFor = context.triggerKind === CodeActionTriggerKind.Invoked;
    const place = JSON.stringify([uri, this.costs.get(uri)?.revision, range, context.diagnostics.length]);
    const canWait = isAskedFor && place === this.latestPlace && current?.hasAllFigures;
    this.latestPlace = place;

    const actions: CodeAction[] = [];
    for (const problem of wants(kinds.fix) ? problems : []) {
      const all = await fixes(problem, drafts, signal);
      // Auto Fix applies a preferred fix unseen, which suits a misspelling but not a guess about the design.
      const isPreferred = all.length === 1 && problem.replacement !== undefined && !problem.mismatch;
      actions.push(...all.map((fix) => ({ ...actionOf(kinds.fix, fix, [problem]), isPreferred })));
    }
    const changes = wants(kinds.refactoring) ? await refactorings(range.start, drafts, signal) : [];

    const searches = advice.map(({ search }) => search);
    if (!wants(kinds.fix)) await untilEnded(searches, signal);
    else if (actions.length === 0) await within(GRACE_MILLISECONDS[canWait ? 'menu' : 'bulb'], searches);
    for (const { search, about } of advice) {
      actions.push(...search.offers.map((offer) => actionOf(kinds.simulated, offer, about)));
    }
    actions.push(...unfinished(searches));
    if (isAskedFor && wants(kinds.simulated) && actions.length === 0 && isBeingCosted(range, drafts, current)) {
      actions.push({ title: 'Still costing: open this menu again for simulated rewrites', kind: kinds.simulated });
    }
    for (const warning of wants(kinds.fix) ? [...problems, ...found.map(({ shown }) => shown)] : []) {
      if (warning.severity !== 'warning') continue;
      actions.push(actionOf(kinds.fix, silence(drafts.document, warning.source.line, warning.code), [warning]));
    }
    actions.push(...changes.map((change) => actionOf(kinds.refactoring, change)));
    const keyOf = ({ title, edit }: CodeAction): string => JSON.stringify([title, edit]);
    return [...new Map(actions.map((action) => [keyOf(action), action])).values()];
  }
}

function touches({ line, endLine }: SourceRange, { start, end }: Range): boolean {
  return line - 1 <= end.line && endLine - 1 >= start.line;
}

function isBeingCosted({ start }: Range, drafts: Drafts, costing?: Costing): boolean {
  const name = nodeAt(drafts.document, start, ast.isMapping)?.name;
  if (costing?.wasStopped || !drafts.analysis.design.mappings.some((mapping) => mapping.name === name)) return false;
  return !costing?.outcomes.some(({ mapping }) => mapping.name === name);
}

/** Whoever gives up waiting stops the simulations too. */
async function untilEnded(searches: Search[], signal: AbortSignal): Promise<void> {
  signal.addEventListener('abort', () => searches.forEach((search) => search.cancel()));
  await Promise.all(searches.map(({ ended }) => ended));
}

async function within(milliseconds: number, searches: Search[]): Promise<void> {
  await Promise.race([Promise.all(searches.map(({ ended }) => ended)), sleep(milliseconds, undefined, { ref: false })]);
}

/** Says so if the menu is not all that there could be. The entry does nothing: a disabled one would be hidden. */
function unfinished(searches: Search[]): CodeAction[] {
  const tried = searches.reduce((sum, search) => sum + search.tried, 0);
  const note = (title: string): CodeAction[] => [{ title, kind: kinds.simulated }];
  if (searches.some(({ state }) => state === 'running')) {
    return note(`Still simulating (${tried} tried): open this menu again for more`);
  }
  if (!searches.some(({ state }) => state === 'out of time')) return [];
  return note(`Simulating stopped after ${SEARCH_SECONDS} s, with ${countOf(tried, 'rewrite')} tried`);
}

/** The lines that differ. */
function editOf({ uri, before, after }: Rewrite): TextEdit {
  const shortest = Math.min(before.length, after.length);
  let same = 0;
  while (same < shortest && before[same] === after[same]) same++;
  const start = lineStart(before, same);
  let tail = 0;
  while (tail < shortest - start && before[before.length - 1 - tail] === after[after.length - 1 - tail]) tail++;
  const isInLineBreak = before[before.length - tail - 1] === '\r';
  const end = isInLineBreak ? before.length - tail + 1 : lineEnd(before, before.length - tail);
  const text = TextDocument.create(uri, 'lacuna', 0, before);
  const newText = after.slice(start, after.length - (before.length - end));
  return { range: { start: text.positionAt(start), end: text.positionAt(end) }, newText };
}
