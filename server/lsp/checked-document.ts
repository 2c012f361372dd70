import { DocumentState, URI, type LangiumDocument } from 'langium';
import type { LangiumSharedServices } from 'langium/lsp';

type Workspace = LangiumSharedServices['workspace'];

/** The document, if its present text has been checked. */
export function checkedDocument(workspace: Workspace, uri: string): LangiumDocument | undefined {
  const document = workspace.LangiumDocuments.getDocument(URI.parse(uri));
  if (document?.state !== DocumentState.Validated) return undefined;
  const checkedText = document.parseResult.value.$cstNode?.root.fullText;
  return checkedText === undefined || checkedText === workspace.TextDocuments.get(uri)?.getText()
    ? document
    : undefined;
}

/** The same after the pending builds. Langium's own wait fails for a file that has only just been opened. */
export async function whenChecked(workspace: Workspace, uri: string): Promise<LangiumDocument | undefined> {
  await workspace.WorkspaceManager.ready;
  await workspace.WorkspaceLock.read(() => undefined);
  const document = checkedDocument(workspace, uri);
  return document?.parseResult.value.$cstNode ? document : undefined;
}
