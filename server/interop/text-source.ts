import { constants, gunzipSync } from 'node:zlib';
import { decodeText } from '../../language/text.js';
import { startsWith, type ByteSource } from './byte-source.js';
import { NumberScanner } from './number-scanner.js';
import { TensorFileError } from './tensor-file-error.js';

/** A text file, gzipped or not, in any encoding that `decodeText` takes. */
export interface TextSource {
  /** Scans a start of the file that holds its first line of data whole, after any comments. */
  header(): NumberScanner;
  whole(): NumberScanner;
}

const FIRST_READ = 2 ** 14;

export function textSource(source: ByteSource): TextSource {
  const start = (length: number): Buffer => {
    const bytes = source.read(0, length);
    return toAscii(startsWith(bytes, '\x1f\x8b') ? gunzip(bytes, length >= source.size) : bytes);
  };
  const header = (): NumberScanner => {
    for (let length = FIRST_READ; ; length *= 8) {
      const bytes = start(length);
      const probe = new NumberScanner(bytes);
      if (length >= source.size || (probe.findContent() && probe.nextLine())) return new NumberScanner(bytes);
    }
  };
  return { header, whole: () => new NumberScanner(start(source.size)) };
}

function gunzip(bytes: Buffer, whole: boolean): Buffer {
  try {
    return gunzipSync(bytes, { finishFlush: whole ? constants.Z_FINISH : constants.Z_SYNC_FLUSH, chunkSize: 2 ** 20 });
  } catch (error) {
    if (error instanceof RangeError) throw error;
    const truncated = (error as NodeJS.ErrnoException).code === 'Z_BUF_ERROR';
    throw new TensorFileError(`its gzip stream is ${truncated ? 'truncated' : 'damaged'}`);
  }
}

/** Numbers are ASCII, so only a byte-order mark or a wide encoding needs decoding. */
function toAscii(bytes: Buffer): Buffer {
  const marked = bytes[0] >= 0xef || bytes[0] === 0 || bytes[1] === 0;
  return marked ? Buffer.from(decodeText(bytes)) : bytes;
}
