import { readdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { nearestName } from '../../language/nearest.js';
import { UsageError } from './exit-codes.js';

export function findFile(path: string): string {
  if (statusOf(path).isDirectory()) throw new UsageError(`${path} is a folder. Name a file, or use "lacuna check".`);
  return resolve(path);
}

/** Absolute paths, each file once. A folder without any is refused, because an empty check must not pass. */
export function findFiles(paths: string[]): string[] {
  const files = paths.flatMap((path) => {
    const found = statusOf(path).isDirectory() ? filesUnder(path, new Set()) : [path];
    if (found.length === 0) throw new UsageError(`there is no .lac file in ${path}.`);
    return found;
  });
  return [...new Set(files.map((file) => resolve(file)))];
}

/** `visited` ends cycles of symbolic links. */
function filesUnder(folder: string, visited: Set<string>): string[] {
  const real = realpathSync(folder);
  if (visited.has(real)) return [];
  visited.add(real);
  const names = readdirSync(folder).filter((name) => !name.startsWith('.') && name !== 'node_modules');
  return names.sort().flatMap((name) => {
    const path = join(folder, name);
    const status = tryStatus(path);
    if (status?.isDirectory()) return filesUnder(path, visited);
    // A dangling link stays in, so that it gets an error.
    return name.toLowerCase().endsWith('.lac') && (!status || status.isFile()) ? [path] : [];
  });
}

function statusOf(path: string): Stats {
  const status = tryStatus(path);
  if (status?.isFile() || status?.isDirectory()) return status;
  if (status) throw new UsageError(`${path} is not a regular file.`);
  const folder = dirname(path);
  const siblings = tryStatus(folder)?.isDirectory() ? readdirSync(folder) : [];
  const nearest = siblings.includes(`${basename(path)}.lac`)
    ? `${basename(path)}.lac`
    : nearestName(basename(path), siblings);
  throw new UsageError(`cannot find ${path}.${nearest === undefined ? '' : ` Did you mean ${join(folder, nearest)}?`}`);
}

function tryStatus(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
