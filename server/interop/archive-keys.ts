import { withFile } from './byte-source.js';
import { isScipySparse } from './scipy-sparse.js';
import { zipEntries } from './zip.js';

/** The keys to choose from in a `.npz` file. SciPy's sparse matrix has none. Throws if it is no archive. */
export function archiveKeys(path: string): string[] {
  const members = withFile(path, zipEntries).map(({ name }) => name);
  const keys = members.filter((name) => name.endsWith('.npy')).map((name) => name.slice(0, -'.npy'.length));
  return isScipySparse(keys) ? [] : keys;
}
