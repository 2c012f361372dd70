import { URI } from 'langium';
import { setTimeout as sleep } from 'node:timers/promises';
import { DocumentHighlightKind, LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import type { Connection, Hover, Position, ServerCapabilities, TextDocumentIdentifier } from 'vscode-languageserver';
import { briefHover } from '../../language/assist/brief-hover.js';
import { complete, completionTriggers } from '../../language/assist/completion/complete.js';
import { format } from '../../language/assist/formatter.js';
import { Library } from '../../language/assist/library.js';
import { Names } from '../../language/assist/names.js';
import { definitionsAt, linksOf, locationOf, meaningAt, usesOf } from '../../language/assist/navigation.js';
import { foldsOf, outlineOf } from '../../language/assist/outline.js';
import { rename, RenameRefusal, renameTargetAt } from '../../language/assist/rename.js';
import { semanticLegend, semanticTokens } from '../../language/assist/semantic-tokens.js';
import { signatureHelp } from '../../language/assist/signature-help.js';
import { rangeOf, type Sketch } from '../../language/assist/sketch.js';
import type { LacunaServices } from '../../language/lacuna-module.js';
import { editorFiles } from './assist-files.js';

export const assistCapabilities: ServerCapabilities = {
  completionProvider: { triggerCharacters: completionTriggers },
  signatureHelpProvider: { triggerCharacters: ['(', ','], retriggerCharacters: [':', ')'] },
  semanticTokensProvider: { legend: semanticLegend, full: true },
  documentLinkProvider: {},
  documentFormattingProvider: true,
};

/** The check of a file this long would be felt, so it lets the requests that follow a keystroke go first. */
const LONG_FILE_CHARACTERS = 10_000;
const HEAD_START_MILLISECONDS = 25;

interface Params {
  textDocument: TextDocumentIdentifier;
  position?: Position;
}

interface Request {
  sketch: Sketch;
  offset: number;
  names: Names;
}

export interface Assist {
  /** A short hover, but only where the full one would have to wait for a long file to be checked. */
  hoverWhileUnchecked(params: Params): Hover | undefined;
}

/** Answers from sketches of the present text, in place of Langium's handlers. None of these waits for a check. */
export function registerAssist(connection: Connection, services: LacunaServices): Assist {
  const { TextDocuments, LangiumDocuments, WorkspaceManager, DocumentBuilder } = services.shared.workspace;
  const files = editorFiles(TextDocuments);
  const library = new Library(services.parser.Lexer, files);

  function answer<T>({ textDocument, position }: Params, respond: (request: Request) => T): T | null {
    const names = new Names((uri) => library.get(uri));
    const sketch = names.sketchAt(URI.parse(textDocument.uri));
    try {
      return sketch ? respond({ sketch, names, offset: position ? sketch.text.offsetAt(position) : 0 }) : null;
    } catch (error) {
      throw error instanceof RenameRefusal ? new ResponseError(LSPErrorCodes.RequestFailed, error.message) : error;
    }
  }

  /** The files of the workspace, those that are open, and all that they import. */
  function everyFile(names: Names): Sketch[] {
    const uris = [...TextDocuments.keys().map((uri) => URI.parse(uri)), ...LangiumDocuments.all.map(({ uri }) => uri)];
    return [...new Set(uris.flatMap((uri) => names.sketchAt(uri) ?? []).flatMap((file) => names.reachableFrom(file)))];
  }

  function isLong(uri: URI): boolean {
    return (TextDocuments.get(uri)?.getText().length ?? 0) > LONG_FILE_CHARACTERS;
  }

  // A build awaits this after it has marked its documents as changed, so nothing takes their old trees for current.
  DocumentBuilder.onUpdate(async (changed) => {
    if (changed.some(isLong)) await sleep(HEAD_START_MILLISECONDS);
  });

  connection.onCompletion((params) =>
    answer(params, ({ sketch, offset, names }) =>
      complete(sketch, offset, names, files, params.context?.triggerCharacter),
    ),
  );
  connection.onSignatureHelp((params) =>
    answer(params, ({ sketch, offset, names }) => signatureHelp(sketch, offset, names)),
  );
  connection.languages.semanticTokens.on(
    (params) => answer(params, ({ sketch, names }) => semanticTokens(sketch, names)) ?? { data: [] },
  );
  connection.onDocumentSymbol((params) => answer(params, ({ sketch }) => outlineOf(sketch)));
  connection.onFoldingRanges((params) => answer(params, ({ sketch }) => foldsOf(sketch)));
  connection.onDocumentLinks((params) => answer(params, ({ sketch }) => linksOf(sketch, files)));
  connection.onDefinition((params) =>
    answer(params, ({ sketch, offset, names }) => definitionsAt(sketch, offset, names)),
  );
  connection.onDocumentHighlight((params) =>
    answer(params, ({ sketch, offset, names }) => {
      const { targets } = meaningAt(sketch, offset, names);
      const found = [
        ...targets.filter(({ declaration }) => declaration.file === sketch),
        ...usesOf(targets, [sketch], names),
      ];
      const { Read, Write } = DocumentHighlightKind;
      return found.map((each) => ({ range: rangeOf(sketch, each.token), kind: 'slot' in each ? Read : Write }));
    }),
  );
  connection.onReferences(async (params) => {
    await WorkspaceManager.ready;
    return answer(params, ({ sketch, offset, names }) => {
      const { targets } = meaningAt(sketch, offset, names);
      const uses = usesOf(targets, everyFile(names), names);
      return [...(params.context.includeDeclaration ? targets : []), ...uses].map(locationOf);
    });
  });
  connection.onPrepareRename((params) =>
    answer(params, ({ sketch, offset, names }) => rangeOf(sketch, renameTargetAt(sketch, offset, names).token)),
  );
  connection.onRenameRequest(async (params) => {
    await WorkspaceManager.ready;
    return answer(params, ({ sketch, offset, names }) => {
      const { target } = renameTargetAt(sketch, offset, names);
      const { changes, caution } = rename(target, params.newName, everyFile(names), names, library.lexer);
      if (caution) void connection.sendNotification('window/showMessage', { type: 3, message: caution });
      return { changes };
    });
  });
  connection.onDocumentFormatting((params) =>
    answer(params, ({ sketch }) => {
      const [content, newText] = [sketch.text.getText(), format(sketch, library.lexer)];
      if (newText === undefined) return null;
      const range = { start: sketch.text.positionAt(0), end: sketch.text.positionAt(content.length) };
      return newText === content ? [] : [{ range, newText }];
    }),
  );
  return {
    hoverWhileUnchecked(params) {
      const uri = URI.parse(params.textDocument.uri);
      const parsed = LangiumDocuments.getDocument(uri)?.parseResult.value.$cstNode?.root.fullText;
      if (!isLong(uri) || parsed === TextDocuments.get(uri)?.getText()) return undefined;
      return answer(params, ({ sketch, offset, names }) => briefHover(sketch, offset, names)) ?? undefined;
    },
  };
}
