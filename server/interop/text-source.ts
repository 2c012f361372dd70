import { isAscii } from 'node:buffer';
import { constants, gunzipSync } from 'node:zlib';
import { decodeText, encodingOf } from '../../language/text.js';
import { startsWith, type ByteSource } from './byte-source.js';
import { NumberScanner } from './number-scanner.js';
import { TensorFileError } from './tensor-file-error.js';

/** A text file, gzipped or not, in any encoding that `decodeText` takes. */
export interface TextSource {
  /** Scans a start of the file that holds its first line of data whole, after any comments. */
  header(): NumberScanner;
  whole(): NumberScanner;
  /** All of it, as UTF-8. */
  bytes(): Buffer;
}

const FIRST_READ = 2 ** 14;
const GROWTH = 16;
/** Text of any size may unpack to this, and larger text to `MAX_RATIO` times its packed size. */
const ALWAYS_UNPACKED = 2 ** 25;
const MAX_RATIO = 100;
const MAX_UNPACKED = 2 ** 32 - 1;
/** Larger UTF-8 was not typed or pasted, so its numbers are taken to be ASCII. */
const MAX_TIDIED = 2 ** 24;

export function textSource(source: ByteSource): TextSource {
  const zipped = startsWith(source.read(0, 2), '\x1f\x8b');
  const start = (length: number): Buffer => {
    const bytes = source.read(0, length);
    return toAscii(zipped ? gunzip(bytes, length >= source.size) : bytes);
  };
  const header = (): NumberScanner => {
    for (let length = FIRST_READ; ; length *= GROWTH) {
      const bytes = start(length);
      const probe = new NumberScanner(bytes);
      if (length >= source.size || (probe.findContent() && probe.nextLine())) return new NumberScanner(bytes);
    }
  };
  const bytes = (): Buffer => {
    // The limit grows with the packed size, so a large bomb is caught sooner by its start.
    if (zipped && source.size > FIRST_READ * GROWTH) gunzip(source.read(0, FIRST_READ * GROWTH), false);
    return start(source.size);
  };
  return { header, bytes, whole: () => new NumberScanner(bytes()) };
}

function gunzip(bytes: Buffer, whole: boolean): Buffer {
  const maxOutputLength = Math.min(MAX_UNPACKED, Math.max(ALWAYS_UNPACKED, MAX_RATIO * bytes.length));
  try {
    const finishFlush = whole ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    return gunzipSync(bytes, { finishFlush, chunkSize: 2 ** 20, maxOutputLength });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') {
      throw new TensorFileError(
        maxOutputLength === MAX_UNPACKED
          ? 'it unpacks to more than 4 GiB. Save a part of it'
          : `it unpacks to over ${MAX_RATIO} times its size, like a gzip bomb. If you trust it, unpack it first`,
      );
    }
    if (error instanceof RangeError) throw error;
    throw new TensorFileError(`its gzip stream is ${code === 'Z_BUF_ERROR' ? 'truncated' : 'damaged'}`);
  }
}

/** Numbers that were pasted from a page bring its spaces and minus signs along. */
function toAscii(bytes: Buffer): Buffer {
  if (encodingOf(bytes) === 'utf-8' && (bytes.length > MAX_TIDIED || isAscii(bytes))) {
    return startsWith(bytes, '\xef\xbb\xbf') ? bytes.subarray(3) : bytes;
  }
  const text = decodeText(bytes)
    .replace(/[\u200b\u200e\u200f\u2060\ufeff]/g, '')
    .replace(/[\u00a0\u2000-\u200a\u202f\u3000]/g, ' ')
    .replaceAll('\u2212', '-');
  return Buffer.from(text);
}
