import { parseReal } from './number-scanner.js';

/** In the order that settles a tie: a comma beside any of the first three is a decimal comma. */
const SEPARATORS = [';', '\t', '|', ',', ' '];

/** The separator that makes the most lines into rows of numbers. */
export function separatorOf(lines: string[]): string {
  const scores = SEPARATORS.map((separator) => lines.filter((line) => isRow(cellsOf(line, separator))).length);
  const best = Math.max(...scores);
  if (best > 0) return SEPARATORS[scores.indexOf(best)];
  return SEPARATORS.find((separator) => lines.at(-1)?.trim().includes(separator)) ?? ',';
}

function isRow([first, ...rest]: string[]): boolean {
  const isNumber = (cell: string): boolean => numberIn(cell) !== undefined;
  return rest.length > 0 && (isNumber(first) || !isValue(first)) && rest.every((cell) => !cell || isNumber(cell));
}

/** Without quotes, blanks around them, and the empty cells at the end. */
export function cellsOf(line: string, separator: string): string[] {
  const parts = separator === ' ' ? line.trim().split(/\s+/) : line.split(separator);
  const cells = line.includes('"') ? joinQuoted(parts, separator) : parts;
  for (let at = 0; at < cells.length; at++) cells[at] = cells[at].trim();
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

function joinQuoted(parts: string[], separator: string): string[] {
  const cells: string[] = [];
  let open = false;
  for (const part of parts) {
    const pieces = part.split('"');
    if (open) cells[cells.length - 1] += separator + pieces.join('');
    else cells.push(pieces.join(''));
    if (pieces.length % 2 === 0) open = !open;
  }
  return cells;
}

export function numberIn(cell: string): number | undefined {
  const plain = Number(cell);
  // `Number` also takes nothing as 0, and 0x10 and the like, whose second character is a letter.
  if (!Number.isNaN(plain) && cell !== '' && !(cell.charCodeAt(1) > 57)) return plain;
  if (/^(true|false)$/i.test(cell)) return Number(cell.length === 4);
  return parseReal(cell.replace(/,(?=\d)/, '.'));
}

/** Whether a cell is meant as a value, even a missing or a malformed one, rather than as a name. */
export function isValue(cell: string): boolean {
  return numberIn(cell) !== undefined || /^([-+.,;|'%()$€£\d\s]+|n\/?a|null|none)$/i.test(cell) || isFormulaError(cell);
}

export function isFormulaError(text: string): boolean {
  return /^#(N\/A|DIV\/0!|VALUE!|REF!|NUM!|NAME\?)/.test(text);
}
