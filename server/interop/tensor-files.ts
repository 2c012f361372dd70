import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { nearestName } from '../../language/nearest.js';
import type { TensorFiles } from '../../language/tensor-files.js';
import type { Tensor } from '../simulator/tensors/tensor.js';
import { fileStamp, startsWith, withFile, type ByteSource } from './byte-source.js';
import { isMatrixMarketBanner, matrixMarketReader } from './matrix-market.js';
import { NPY_MAGIC, npyReader } from './npy.js';
import { npzReader } from './npz.js';
import { smtxReader } from './smtx.js';
import { HOW_TO_EXPORT, HOW_TO_EXPORT_PICKLE, quote, TensorFileError } from './tensor-file-error.js';
import type { TensorReader } from './tensor-reader.js';
import { textSource } from './text-source.js';

/** Throws a `TensorFileError` whose message names the file, the cause and, in a text file, the line. */
export function readTensor(path: string, key?: string): Tensor {
  return withReader(path, key, (reader) => reader.read());
}

const MAX_CACHED_SHAPES = 4096;
const shapes = new Map<string, number[]>();

export const nodeTensorFiles: TensorFiles = {
  shapeOf(path, key) {
    const cacheKey = JSON.stringify([path, key, fileStamp(path)]);
    try {
      const shape = shapes.get(cacheKey) ?? withReader(path, key, (reader) => reader.shape);
      if (shapes.size >= MAX_CACHED_SHAPES) shapes.clear();
      shapes.set(cacheKey, shape);
      return { shape: [...shape] };
    } catch (error) {
      return { error: (error as TensorFileError).message };
    }
  },
};

function withReader<T>(path: string, key: string | undefined, use: (reader: TensorReader) => T): T {
  try {
    return withFile(path, (source) => use(chooseReader(source, basename(path).toLowerCase(), key)));
  } catch (error) {
    throw explain(error, path);
  }
}

/** The content decides where it can, because files get renamed. */
function chooseReader(source: ByteSource, name: string, key: string | undefined): TensorReader {
  if (source.size === 0) throw new TensorFileError('it is empty');
  const start = source.read(0, 64);
  if (startsWith(start, 'PK')) return npzReader(source, key);
  if (start[0] === 0x80) throw new TensorFileError(HOW_TO_EXPORT_PICKLE);
  if (startsWith(start, 'version https://git-lfs')) {
    throw new TensorFileError('it is a Git LFS pointer, not the data. Fetch that with "git lfs pull"');
  }
  const reader = singleTensorReader(source, name, start);
  if (key !== undefined) throw new TensorFileError(`it is not an archive, so leave out key: ${quote(key)}`);
  return reader;
}

function singleTensorReader(source: ByteSource, name: string, start: Buffer): TensorReader {
  if (startsWith(start, NPY_MAGIC)) return npyReader(source);
  if (isMatrixMarketBanner(start.toString()) || /\.mtx(\.gz)?$/.test(name))
    return matrixMarketReader(textSource(source));
  if (/\.smtx(\.gz)?$/.test(name)) return smtxReader(textSource(source));
  if (/\.np[yz]$/.test(name)) return npyReader(source);
  if (/\.(tar\.gz|tgz|tar)$/.test(name))
    throw new TensorFileError('it is a tar archive. Unpack it and load a file in it');
  throw new TensorFileError(`it is not a .npy, .npz, .mtx, .mtx.gz or .smtx file. ${HOW_TO_EXPORT}`);
}

function explain(error: unknown, path: string): TensorFileError {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    const nearest = nearestName(basename(path), siblingsOf(path));
    const suggestion = nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
    return new TensorFileError(`Cannot find the file ${path}.${suggestion}`);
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
