import { readFileSync, statSync } from 'node:fs';
import { formatBits } from '../../../language/format.js';
import { decodeText } from '../../../language/text.js';
import { ImportError } from './importer.js';

/** Far above any real description of a design. */
const MOST_BYTES = 2 ** 24;

/** The lines of a text file, however it is encoded and ends them. */
export function linesOf(file: string): string[] {
  const status = statSync(file, { throwIfNoEntry: false });
  if (!status?.isFile()) throw new ImportError(status ? 'This is not a file.' : 'There is no such file.', file);
  if (status.size > MOST_BYTES) {
    throw new ImportError(`It has ${formatBits(8 * status.size)}; the limit is ${formatBits(8 * MOST_BYTES)}.`, file);
  }
  const text = decodeText(readFileSync(file));
  if (text.includes('\0')) throw new ImportError('It is not text. Save it as plain text or CSV.', file);
  return text.split(/\r\n|\r|\n/);
}

/** A count as a table or a setting has it. `1.000` and `1,000` could be one or a thousand, so they are refused. */
export function countIn(text: string): number | undefined {
  const isCount = /^\+?\d+([.,]0{1,2}|([.,]\d+)?e\+?\d+)?$/i.test(text.trim());
  const count = Number(text.replace(',', '.'));
  return isCount && count > 0 && Number.isSafeInteger(count) ? count : undefined;
}

/** Some of an input's text, for a message. */
export function excerpt(text: string): string {
  return `"${text.length > 40 ? `${text.slice(0, 37)}...` : text}"`;
}
