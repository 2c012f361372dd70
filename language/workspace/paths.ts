import { AstUtils, URI, UriUtils, type AstNode } from 'langium';

export const unsavedFileMessage = 'A relative path needs a folder to start from. Save this file first.';

/** Resolves a path against the file in which `node` is written; undefined if that file has no folder yet. */
export function resolvePath(path: string, node: AstNode): URI | undefined {
  return resolvePathFrom(path, AstUtils.getDocument(node).uri);
}

export function resolvePathFrom(path: string, uri: URI): URI | undefined {
  const portable = path.replaceAll('\\', '/');
  if (/^([a-zA-Z]:)?\//.test(portable)) return UriUtils.resolvePath(URI.file('/'), portable);
  return uri.scheme === 'untitled' ? undefined : UriUtils.resolvePath(UriUtils.dirname(uri), portable);
}
