import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { checkReadSize } from './file-limits.js';
import { TensorFileError } from './tensor-file-error.js';

/** Bytes that can be read in part, so that a header costs the same in a file of any size. */
export interface ByteSource {
  readonly size: number;
  /** Gives fewer bytes at the end. The caller may change them. */
  read(offset: number, length: number): Buffer;
}

const MAX_READ = 2 ** 30;

export function withFile<T>(path: string, use: (source: ByteSource) => T): T {
  const status = statSync(path);
  // Opening a pipe would block for ever.
  if (!status.isFile()) throw new TensorFileError(`it is ${status.isDirectory() ? 'a folder, ' : ''}not a file`);
  const descriptor = openSync(path, 'r');
  const read = (offset: number, length: number): Buffer => {
    const size = Math.max(0, Math.min(length, status.size - offset));
    checkReadSize(size);
    // A buffer of its own starts at offset 0, so typed arrays of any width can view it.
    const bytes = Buffer.allocUnsafeSlow(size);
    for (let done = 0; done < bytes.length;) {
      const count = readSync(descriptor, bytes, done, Math.min(MAX_READ, bytes.length - done), offset + done);
      if (count === 0) throw new TensorFileError('it became shorter while it was read');
      done += count;
    }
    return bytes;
  };
  try {
    return use({ size: status.size, read });
  } finally {
    closeSync(descriptor);
  }
}

export function startsWith(bytes: Buffer, magic: string): boolean {
  return bytes.toString('latin1', 0, magic.length) === magic;
}

/** Changes whenever the file does, even if a copy keeps the modification time. */
export function fileStamp(path: string): string {
  try {
    const { mtimeNs, ctimeNs, size, ino } = statSync(path, { bigint: true });
    return `${mtimeNs}:${ctimeNs}:${size}:${ino}`;
  } catch {
    return 'missing';
  }
}
