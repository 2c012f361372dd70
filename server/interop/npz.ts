import type { ByteSource } from './byte-source.js';
import { npyReader } from './npy.js';
import { isScipySparse, scipySparseReader } from './scipy-sparse.js';
import { HOW_TO_EXPORT_PICKLE, quote, TensorFileError } from './tensor-file-error.js';
import type { Archive } from './tensor-reader.js';
import { zipEntries, zipMember } from './zip.js';

export function npzArchive(source: ByteSource): Archive {
  const entries = zipEntries(source);
  const arrays = new Map(
    entries.filter(({ name }) => name.endsWith('.npy')).map((entry) => [entry.name.slice(0, -4), entry]),
  );
  const keys = [...arrays.keys()];
  if (keys.length === 0) throw new TensorFileError(whyNoArrays(entries.map(({ name }) => name)));
  const member = (key: string): ByteSource => {
    const entry = arrays.get(key);
    if (!entry) throw new TensorFileError(`it lacks the array ${quote(key)}`);
    return zipMember(source, entry);
  };
  return {
    keys,
    open: (key) => npyReader(member(key)),
    ...(isScipySparse(keys) && { whole: () => scipySparseReader(member, keys, source.size) }),
  };
}

function whyNoArrays(names: string[]): string {
  if (names.some((name) => name.endsWith('.pkl'))) return HOW_TO_EXPORT_PICKLE;
  if (names.includes('xl/workbook.xml')) return 'it is a workbook. Save the sheet as CSV';
  return 'the archive holds no .npy arrays. If it holds another tensor file, unpack that';
}
