import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { nearestName } from '../../language/nearest.js';
import type { TensorFiles } from '../../language/tensor-files.js';
import { decodeText } from '../../language/text.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import { pickTensor } from './archive.js';
import { fileStamp, startsWith, withFile, type ByteSource } from './byte-source.js';
import { csvReader } from './csv.js';
import { frosttReader } from './frostt.js';
import { isMatrixMarketBanner, matrixMarketReader } from './matrix-market.js';
import { NPY_MAGIC, npyReader } from './npy.js';
import { npzArchive } from './npz.js';
import { onnxArchive } from './onnx/archive.js';
import { adviceByContent, adviceByName } from './other-formats.js';
import { looksLikeSafetensors, safetensorsArchive } from './safetensors.js';
import { smtxReader } from './smtx.js';
import { quote, TensorFileError } from './tensor-file-error.js';
import type { Archive, TensorReader } from './tensor-reader.js';
import { textSource } from './text-source.js';

/** Throws a `TensorFileError` whose message names the file, the cause and, in a text file, the line. */
export function readTensor(path: string, key?: string): Tensor {
  return withTensorFile(path, (content) => pickTensor(content, key).read());
}

/** The keys to choose from. A single tensor has none, and nor has SciPy's sparse matrix. */
export function archiveKeys(path: string): string[] {
  if (textFormatOf(basename(path).toLowerCase())) return [];
  return withTensorFile(path, (content) => ('keys' in content && !content.whole ? content.keys : []));
}

const MAX_CACHED_SHAPES = 4096;
const shapes = new Map<string, ReturnType<TensorFiles['shapeOf']>>();

export const nodeTensorFiles: TensorFiles = {
  shapeOf(path, key) {
    const cacheKey = JSON.stringify([path, key, fileStamp(path)]);
    if (shapes.size >= MAX_CACHED_SHAPES) shapes.clear();
    try {
      const found = shapes.get(cacheKey) ?? { shape: withTensorFile(path, (file) => pickTensor(file, key).shape) };
      shapes.set(cacheKey, found);
      return structuredClone(found);
    } catch (error) {
      const { message, line } = error as TensorFileError;
      // A fault on a line may have taken long to find, and stays until the file changes.
      if (line !== undefined) shapes.set(cacheKey, { error: message });
      return { error: message };
    }
  },
};

/** Opens a file for as long as `use` runs. Whatever fails becomes a `TensorFileError` that names the file. */
export function withTensorFile<T>(path: string, use: (content: TensorReader | Archive) => T): T {
  try {
    return withFile(path, (source) => use(openContent(source, path)));
  } catch (error) {
    throw explainFault(error, path);
  }
}

const textFormats = new Map([
  ['mtx', matrixMarketReader],
  ['smtx', smtxReader],
  ['tns', frosttReader],
  ['csv', csvReader],
  ['tsv', csvReader],
]);

function textFormatOf(name: string): typeof csvReader | undefined {
  return textFormats.get(/\.(\w+?)(\.gz)?$/.exec(name)?.[1] ?? '');
}

/** The content decides where it can, because files get renamed. */
function openContent(source: ByteSource, path: string): TensorReader | Archive {
  if (source.size === 0) throw new TensorFileError('it is empty');
  const name = basename(path).toLowerCase();
  const start = source.read(0, 64);
  if (looksLikeSafetensors(start)) return safetensorsArchive(source);
  if (startsWith(start, 'PK\x03\x04') || startsWith(start, 'PK\x05\x06')) return npzArchive(source);
  if (startsWith(start, NPY_MAGIC)) return npyReader(source);
  const advice = adviceByContent(source);
  if (advice) throw new TensorFileError(advice);
  if (name.endsWith('.onnx')) return onnxArchive(path);
  const textReader = isMatrixMarketBanner(decodeText(start)) ? matrixMarketReader : textFormatOf(name);
  if (textReader) return textReader(textSource(source));
  if (name.endsWith('.safetensors')) return safetensorsArchive(source);
  if (/\.np[yz]$/.test(name)) return npyReader(source);
  throw new TensorFileError(adviceByName(name));
}

export function explainFault(error: unknown, path: string): TensorFileError {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    const nearest = nearestName(basename(path), siblingsOf(path));
    const suggestion = nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
    const encoding = path.includes('\ufffd') ? ' The file that names it is not in UTF-8; save it so.' : '';
    return new TensorFileError(`Cannot find the file ${path}.${encoding}${suggestion}`);
  }
  const line = error instanceof TensorFileError ? error.line : undefined;
  const place = basename(path) + (line === undefined ? '' : `, line ${line}`);
  const cause = code === 'EACCES' || code === 'EPERM' ? 'permission is denied' : message;
  return new TensorFileError(`Cannot read ${place}: ${cause}${cause.endsWith('?') ? '' : '.'}`, line);
}

function siblingsOf(path: string): string[] {
  try {
    return readdirSync(dirname(path)).filter((name) => name !== basename(path));
  } catch {
    return [];
  }
}
