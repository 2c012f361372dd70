import type { URI } from 'langium';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Files } from '../../language/assist/library.js';
import type { LacunaSharedServices } from '../../language/lacuna-module.js';
import { decodeText } from '../../language/text.js';
import { archiveKeys } from '../interop/tensor-files.js';

/** The open documents, and the disk behind them. */
export function editorFiles(open: LacunaSharedServices['workspace']['TextDocuments']): Files {
  const isFile = (uri: URI): boolean => onDisk(uri, (path) => statSync(path).isFile()) ?? false;
  return {
    isFile,
    textOf: (uri) =>
      open.get(uri)?.getText() ?? (isFile(uri) ? onDisk(uri, (path) => decodeText(readFileSync(path))) : undefined),
    keysOf: (uri) => onDisk(uri, archiveKeys) ?? [],
    entriesOf: (uri) => onDisk(uri, entriesOf) ?? [],
  };
}

function entriesOf(folder: string): ReturnType<Files['entriesOf']> {
  return readdirSync(folder, { withFileTypes: true }).map((entry) => {
    const status = entry.isSymbolicLink() ? attempt(() => statSync(join(folder, entry.name))) : entry;
    return { name: entry.name, isFolder: status?.isDirectory() ?? false };
  });
}

function onDisk<T>(uri: URI, read: (path: string) => T): T | undefined {
  return uri.scheme === 'file' ? attempt(() => read(uri.fsPath)) : undefined;
}

/** Half-typed paths lead nowhere all the time, and the checks report those that stay so. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
