import { nearestName } from '../../language/nearest.js';
import type { ByteSource } from './byte-source.js';
import { npyReader } from './npy.js';
import { isScipySparse, scipySparseReader } from './scipy-sparse.js';
import { HOW_TO_EXPORT_PICKLE, quote, TensorFileError } from './tensor-file-error.js';
import type { TensorReader } from './tensor-reader.js';
import { zipEntries, zipMember } from './zip.js';

const MAX_KEYS_LISTED = 20;

export function npzReader(archive: ByteSource, key: string | undefined): TensorReader {
  const entries = zipEntries(archive);
  const arrays = new Map(
    entries.filter(({ name }) => name.endsWith('.npy')).map((entry) => [entry.name.slice(0, -4), entry]),
  );
  const keys = [...arrays.keys()];
  if (keys.length === 0) {
    const pickled = entries.some(({ name }) => name.endsWith('.pkl'));
    throw new TensorFileError(pickled ? HOW_TO_EXPORT_PICKLE : 'the archive holds no .npy arrays');
  }
  const member = (name: string): ByteSource => {
    const entry = arrays.get(name);
    if (entry) return zipMember(archive, entry);
    const nearest = nearestName(name, keys);
    const suggestion = nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
    throw new TensorFileError(`it has no array ${quote(name)}.${suggestion} Its keys are ${listKeys(keys)}`);
  };

  if (key !== undefined) return npyReader(member(key));
  if (isScipySparse(keys)) return scipySparseReader(member, keys);
  if (keys.length === 1) return npyReader(member(keys[0]));
  throw new TensorFileError(
    `it holds ${keys.length} arrays, so choose one, as in key: ${quote(keys[0])}. Its keys are ${listKeys(keys)}`,
  );
}

function listKeys(keys: string[]): string {
  const more = keys.length > MAX_KEYS_LISTED ? ` and ${keys.length - MAX_KEYS_LISTED} more` : '';
  return keys.slice(0, MAX_KEYS_LISTED).map(quote).join(', ') + more;
}
