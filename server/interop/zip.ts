import zlib, { constants, gzipSync, inflateRawSync } from 'node:zlib';
import { formatCount } from '../../language/format.js';
import type { ByteSource } from './byte-source.js';
import { checkReadSize } from './file-limits.js';
import { quote, TensorFileError } from './tensor-file-error.js';

// Zip libraries want the whole archive in memory; a shape must come from a few kilobytes of a large one.

export interface ZipEntry {
  name: string;
  encrypted: boolean;
  method: number;
  checksum: number;
  size: number;
  packedSize: number;
  headerOffset: number;
}

const END_OF_DIRECTORY = 'PK\x05\x06';
const END_BYTES = 22;
const ZIP64_LOCATOR = 0x07064b50;
const DIRECTORY_ENTRY = 0x02014b50;
const LOCAL_HEADER = 0x04034b50;
const IN_ZIP64_FIELD = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;
/** A member may unpack to this, or to `MAX_RATIO` times the size of its archive. */
const ALWAYS_UNPACKED = 2 ** 28;
export const MAX_RATIO = 200;
const MAX_DIRECTORY_BYTES = 2 ** 25;

export function zipEntries(archive: ByteSource): ZipEntry[] {
  const directory = readDirectory(archive);
  const entries: ZipEntry[] = [];
  for (let at = 0; at < directory.length;) {
    if (at + 46 > directory.length || directory.readUInt32LE(at) !== DIRECTORY_ENTRY) throw damaged();
    const nameEnd = at + 46 + directory.readUInt16LE(at + 28);
    const extraEnd = nameEnd + directory.readUInt16LE(at + 30);
    const wide = zip64Values(directory.subarray(nameEnd, extraEnd));
    const widen = (value: number): number => (value === IN_ZIP64_FIELD ? (wide.shift() ?? value) : value);
    entries.push({
      name: directory.toString('utf8', at + 46, nameEnd),
      encrypted: (directory.readUInt16LE(at + 8) & 1) === 1,
      method: directory.readUInt16LE(at + 10),
      checksum: directory.readUInt32LE(at + 16),
      size: widen(directory.readUInt32LE(at + 24)),
      packedSize: widen(directory.readUInt32LE(at + 20)),
      headerOffset: widen(directory.readUInt32LE(at + 42)),
    });
    at = extraEnd + directory.readUInt16LE(at + 32);
  }
  // Members that share their bytes are how a bomb gets past deflate's own ratio.
  const ordered = entries.toSorted((a, b) => a.headerOffset - b.headerOffset);
  const overlaps = (entry: ZipEntry, place: number): boolean =>
    place + 1 < ordered.length && entry.headerOffset + entry.packedSize >= ordered[place + 1].headerOffset;
  if (ordered.some(overlaps)) throw damaged();
  return entries;
}

function readDirectory(archive: ByteSource): Buffer {
  // The end record may be followed by a comment of up to 64 KiB.
  const tail = archive.read(Math.max(0, archive.size - 2 ** 17), 2 ** 17);
  const end = tail.length < END_BYTES ? -1 : tail.lastIndexOf(END_OF_DIRECTORY, tail.length - END_BYTES, 'latin1');
  if (end < 0) {
    throw new TensorFileError(
      `the archive is truncated: its ${formatCount(archive.size)} bytes end without a directory`,
    );
  }
  let size = tail.readUInt32LE(end + 12);
  let offset = tail.readUInt32LE(end + 16);
  if (end >= 20 && tail.readUInt32LE(end - 20) === ZIP64_LOCATOR) {
    const record = archive.read(readUInt64(tail, end - 12), 56);
    if (record.length < 56) throw damaged();
    size = readUInt64(record, 40);
    offset = readUInt64(record, 48);
  }
  if (offset + size > archive.size) throw damaged();
  if (size > MAX_DIRECTORY_BYTES) throw new TensorFileError('the archive has too many members');
  return archive.read(offset, size);
}

function zip64Values(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const field = extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
    return Array.from({ length: field.length >>> 3 }, (_, index) => readUInt64(field, 8 * index));
  }
  return [];
}

/** A member's content. Reading to its end verifies the checksum; reading its start unpacks little more than that. */
export function zipMember(archive: ByteSource, entry: ZipEntry): ByteSource {
  if (entry.encrypted) throw new TensorFileError('the archive is encrypted');
  if (entry.method !== STORED && entry.method !== DEFLATED) {
    throw new TensorFileError(`zip compression method ${entry.method} is not read. Use numpy.savez_compressed`);
  }
  const header = archive.read(entry.headerOffset, 30);
  if (header.length < 30 || header.readUInt32LE(0) !== LOCAL_HEADER) throw damaged();
  const start = entry.headerOffset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
  if (start + entry.packedSize > archive.size) throw damaged();
  if (entry.size > Math.max(ALWAYS_UNPACKED, MAX_RATIO * archive.size)) {
    throw new TensorFileError(
      `${quote(entry.name)} unpacks from ${formatCount(entry.packedSize)} B to ${formatCount(entry.size)} B, like a ` +
        'zip bomb. If it is that sparse, save it with scipy.sparse.save_npz, or uncompressed with numpy.savez',
    );
  }

  const unpack = (packedBytes: number, chunkSize?: number): Buffer => {
    const packed = archive.read(start, Math.min(packedBytes, entry.packedSize));
    if (entry.method === STORED) return packed;
    try {
      return inflateRawSync(packed, {
        finishFlush: constants.Z_SYNC_FLUSH,
        maxOutputLength: Math.min(entry.size + 1, 2 ** 32),
        chunkSize,
      });
    } catch {
      throw new TensorFileError(`the archive is damaged: ${quote(entry.name)} cannot be unpacked`);
    }
  };
  const read = (offset: number, length: number): Buffer => {
    const end = offset + length;
    // Deflate spends at most two bytes on a byte, after its code tables.
    if (end < entry.size) return unpack(2 * end + 1024).subarray(offset, end);
    checkReadSize(entry.size);
    // One chunk spares the copy that would join several.
    const bytes = unpack(entry.packedSize, Math.min(entry.size + 64, 2 ** 30));
    if (bytes.length !== entry.size || crc32(bytes) !== entry.checksum) {
      throw new TensorFileError(`the archive is damaged: ${quote(entry.name)} fails its checksum`);
    }
    return bytes.subarray(offset);
  };
  return { size: entry.size, read };
}

/** `zlib.crc32` is missing from the oldest Node that we support, but a gzip trailer holds the same sum. */
function crc32(bytes: Buffer): number {
  if ((zlib as Partial<typeof zlib>).crc32) return zlib.crc32(bytes);
  const wrapped = gzipSync(bytes, { level: 0, chunkSize: Math.min(2 ** 30, Math.ceil(bytes.length * 1.01) + 1024) });
  return wrapped.readUInt32LE(wrapped.length - 8);
}

function readUInt64(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

function damaged(): TensorFileError {
  return new TensorFileError('the archive is damaged: its directory does not match its content');
}
