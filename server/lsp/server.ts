import { URI, UriUtils } from 'langium';
import { startLanguageServer } from 'langium/lsp';
import { NodeFileSystem } from 'langium/node';
import type { CancellationToken, ClientCapabilities, Connection, InlayHint, Range } from 'vscode-languageserver';
import { designOf, sweepsOf } from '../../language/design-of.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import { nodeTensorFiles } from '../interop/tensor-files.js';
import { assistCapabilities, registerAssist } from './assist.js';
import { codeActionKinds, CodeActions } from './code-actions.js';
import { codeLenses } from './code-lenses.js';
import { costDiagnostics } from './cost-diagnostics.js';
import type { Evaluator } from './costing.js';
import { DocumentFollower } from './document-follower.js';
import { ExpectationTests } from './expectation-tests.js';
import { extentsOf } from './extents.js';
import { checkedDocument, whenChecked } from './checked-document.js';
import { hoverAt } from './hover.js';
import { differenceHints, inlayHints } from './inlay-hints.js';
import { LiveCosts } from './live-costs.js';
import { mappingStates, type MappingState } from './mapping-states.js';
import { layerHints, networkStates } from './network-figures.js';
import { PreviewRequests, reply } from './preview-requests.js';
import type { DocumentCosts, Notifications, Requests } from './protocol.js';
import { logWhenEnded } from './run-log.js';
import { showWhileRunning } from './run-status.js';
import { SavedCosts } from './saved-costs.js';
import type { SearchStatus } from './search-protocol.js';
import { searchInEditor } from './searches.js';
import { readSettings } from './settings.js';
import { Snapshots } from './snapshots.js';
import { SweepRuns, type PlacedSweep } from './sweep-runs.js';
import { showSweepProgress, sweepLenses } from './sweep-status.js';

/** How long lenses and hints wait for figures, so that a quick simulation replaces the old ones without a blink. */
const GRACE_MILLISECONDS = 120;

/** Langium's language server, with costs added. */
export function startServer(connection: Connection, evaluator: Evaluator): void {
  const { shared, Lacuna } = createLacunaServices({ connection, ...NodeFileSystem }, nodeTensorFiles);
  const { TextDocuments: texts, LangiumDocuments: documents } = shared.workspace;
  const costs = new LiveCosts(evaluator);
  const follower = new DocumentFollower(shared, Lacuna, costs);
  const actions = new CodeActions(Lacuna, costs, evaluator);
  const sweeps = new SweepRuns(evaluator, costs, (uri, design) => {
    const document = checkedDocument(shared.workspace, uri);
    return document && designOf(Lacuna, document) === design ? sweepsOf(Lacuna, document) : undefined;
  });
  const preview = new PreviewRequests(evaluator, costs, documents, sweeps);
  const saved = new SavedCosts(shared.workspace, costs, evaluator);
  const snapshots = new Snapshots((uri) => texts.get(uri)?.getText());
  const tests = new ExpectationTests(Lacuna.parser.Lexer, snapshots, evaluator, () =>
    readSettings(shared.workspace.ConfigurationProvider),
  );
  let client: ClientCapabilities = {};

  function mappingsOf(uri: string): MappingState[] {
    const text = texts.get(uri);
    return text ? mappingStates(Lacuna.parser.Lexer, text, costs.get(uri)?.costing) : [];
  }

  function networksOf(uri: string): MappingState[] {
    const text = texts.get(uri);
    return text ? networkStates(Lacuna.parser.Lexer, text, costs.get(uri)?.costing) : [];
  }

  function sweepStatesOf(uri: string): PlacedSweep[] {
    const text = texts.get(uri);
    return text?.getText().includes('sweep') ? sweeps.statesOf(Lacuna.parser.Lexer, text) : [];
  }

  function costsOf(uri: string): DocumentCosts {
    const text = texts.get(uri);
    const [mappings, networks] = [mappingsOf(uri), networksOf(uri)].map((states) => states.map((state) => state.costs));
    const extents = text ? extentsOf(Lacuna.parser.Lexer, text) : [];
    const revision = costs.get(uri)?.revision ?? 0;
    return { uri, revision, mappings, networks, sweeps: sweepStatesOf(uri).map(({ state }) => state), extents };
  }

  function publish(uri: string): void {
    const text = texts.get(uri);
    const costing = costs.get(uri)?.costing;
    // Until an edit has been checked, the editor moves the old diagnostics along with the text.
    if (text && costing) {
      const language = documents.getDocument(URI.parse(uri))?.diagnostics ?? [];
      const diagnostics = [...language, ...costDiagnostics(uri, costing)];
      void connection.sendDiagnostics({ uri, version: text.version, diagnostics });
    }
    announce(uri);
    refresh('inlayHint');
  }

  function announce(uri: string): void {
    void connection.sendNotification('lacuna/costsChanged' satisfies keyof Notifications, costsOf(uri));
    refresh('codeLens');
  }

  function refresh(feature: 'codeLens' | 'inlayHint'): void {
    // A refresh fails only when the editor is closing.
    if (client.workspace?.[feature]?.refreshSupport)
      connection.sendRequest(`workspace/${feature}/refresh`).catch(() => {});
  }

  function onRequest<Method extends keyof Requests>(method: Method, handler: Handler<Method>): void {
    connection.onRequest(method, handler);
  }

  // Langium's own handlers come first, because a later handler replaces an earlier one.
  startLanguageServer(shared);
  const assist = registerAssist(connection, Lacuna);
  costs.onChange(publish);
  costs.onStart((uri, costing) => void showWhileRunning(connection, uri, costing).catch(console.error));
  costs.onStart((uri, costing) => void logWhenEnded(connection, uri, costing).catch(console.error));
  sweeps.events.on('change', (uri) => costs.get(uri) && announce(uri));
  sweeps.events.on('start', (run, ended) => void showSweepProgress(connection, run, ended).catch(console.error));
  saved.events.on('change', () => refresh('codeLens'));
  saved.events.on(
    'linger',
    (uri, run) => void showWhileRunning(connection, uri, run, ' as saved').catch(console.error),
  );
  connection.onShutdown(() => [follower, saved].forEach((each) => each.dispose()));
  connection.onInitialize(async (params) => {
    client = params.capabilities;
    const { capabilities } = await shared.lsp.LanguageServer.initialize(params);
    return {
      capabilities: {
        ...capabilities,
        ...assistCapabilities,
        codeActionProvider: { codeActionKinds },
        codeLensProvider: {},
        inlayHintProvider: true,
      },
    };
  });
  connection.onCodeAction((params, token) => actions.answer(params, token));
  connection.onCodeLens(async ({ textDocument }) => {
    const uri = UriUtils.normalize(textDocument.uri);
    await costs.settle(uri, GRACE_MILLISECONDS);
    await saved.settle(uri, GRACE_MILLISECONDS);
    const states = [...mappingsOf(uri), ...networksOf(uri)];
    return codeLenses(uri, states, costs.get(uri)?.lastResults, saved.outcomesOf(uri)).concat(
      sweepLenses(uri, sweepStatesOf(uri)),
    );
  });
  connection.onHover(async (params) => {
    const brief = assist.hoverWhileUnchecked(params);
    if (brief) return brief;
    const uri = UriUtils.normalize(params.textDocument.uri);
    const document = await whenChecked(shared.workspace, uri);
    return document && hoverAt(Lacuna, document, params.position, costs.get(uri)?.costing);
  });
  connection.languages.inlayHint.on(async ({ textDocument, range }) => {
    const uri = UriUtils.normalize(textDocument.uri);
    await costs.settle(uri, GRACE_MILLISECONDS);
    const text = texts.get(uri);
    const outcomes = costs.get(uri)?.costing?.outcomes ?? [];
    const hints = outcomes.flatMap((outcome) => (text ? inlayHints(outcome, text, range) : []));
    hints.push(...layerHints(uri, costs.get(uri)?.costing?.networks ?? []));
    hints.push(...differenceHints(costs.get(uri)?.costing?.expectations ?? []));
    return hints.filter((hint) => isWithin(hint, range));
  });
  onRequest('lacuna/expectations', ({ uri }) => tests.list(UriUtils.normalize(uri)));
  onRequest('lacuna/checkExpectations', ({ uri, ids }, token) => tests.check(UriUtils.normalize(uri), ids, token));
  onRequest('lacuna/inputs', ({ uri }) => snapshots.inputFiles(UriUtils.normalize(uri)));
  onRequest('lacuna/costs', ({ uri }) => costsOf(UriUtils.normalize(uri)));
  onRequest('lacuna/subject', (params, token) => preview.subject(params, token));
  onRequest('lacuna/inspect', (params, token) => preview.inspect(params, token));
  onRequest('lacuna/alternatives', (params, token) => preview.alternatives(params, token));
  onRequest('lacuna/policyEdit', (params, token) => preview.policyEdit(params, token));
  onRequest('lacuna/search', (request, token) => {
    const report = (status: SearchStatus): void =>
      void connection.sendNotification('lacuna/searchStatus' satisfies keyof Notifications, status);
    return searchInEditor(request, { lexer: Lacuna.parser.Lexer, snapshots, report }, token);
  });
  onRequest('lacuna/runSweep', ({ uri, name }, token) =>
    reply(token, () => sweeps.start(UriUtils.normalize(uri), name)),
  );
  onRequest('lacuna/cancelSweep', ({ uri, name }, token) =>
    reply(token, () => sweeps.cancel(UriUtils.normalize(uri), name)),
  );
  onRequest('lacuna/sweep', ({ uri, name }, token) => reply(token, () => sweeps.table(UriUtils.normalize(uri), name)));
}

type Handler<Method extends keyof Requests> = (
  params: Requests[Method]['params'],
  token: CancellationToken,
) => Requests[Method]['answer'] | Promise<Requests[Method]['answer']>;

function isWithin({ position }: InlayHint, { start, end }: Range): boolean {
  return position.line >= start.line && position.line <= end.line;
}
