import { formatBits } from '../../language/format.js';
import { decimalValue, EXACT_DIGITS } from './decimal.js';
import { quote, TensorFileError } from './tensor-file-error.js';

const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const COMMA = 44;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const LETTER_E = 101;
const LOWER_CASE = 32;
const PERCENT = 37;
const HASH = 35;
const STRETCH_BYTES = 2 ** 16;

/** Reads lines of numbers straight from bytes: splitting a large file into strings costs more than all the rest. */
export class NumberScanner {
  line = 1;
  private at = 0;
  private stretch = '';
  private stretchStart = 0;

  constructor(private readonly bytes: Buffer) {}

  get bytesLeft(): number {
    return this.bytes.length - this.at;
  }

  /** Reads on from here, without moving this scanner. */
  copy(): NumberScanner {
    return Object.assign(new NumberScanner(this.bytes), { line: this.line, at: this.at });
  }

  fail(message: string): never {
    throw new TensorFileError(message, this.line);
  }

  /** Moves past blank lines and lines that start with `%` or `#`. False at the end of the text. */
  findContent(): boolean {
    for (;;) {
      if (!this.atLineEnd() && this.bytes[this.at] !== PERCENT && this.bytes[this.at] !== HASH) return true;
      if (!this.nextLine()) return false;
    }
  }

  /** Skips blanks, and says whether they were all that the line had left. */
  atLineEnd(): boolean {
    const { bytes } = this;
    for (; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at];
      if (byte === LINE_FEED || byte === RETURN) return true;
      if (byte > SPACE || byte === 0) return false;
    }
    return true;
  }

  /** Moves to the start of the next line. False if there is none. */
  nextLine(): boolean {
    this.skipToLineEnd();
    if (this.bytes[this.at] === RETURN && this.bytes[this.at + 1] === LINE_FEED) this.at++;
    if (this.at < this.bytes.length) this.at++;
    if (this.at === this.bytes.length) return false;
    this.line++;
    return true;
  }

  restOfLine(): string {
    const start = this.at;
    this.skipToLineEnd();
    return this.bytes.toString('utf8', start, Math.min(this.at, start + 1024)).trim();
  }

  /** With its blanks, from here to the end of the line. */
  wholeLine(mostBytes: number): string {
    const start = this.at;
    this.skipToLineEnd();
    if (this.at - start > mostBytes) this.fail(`the line is longer than ${formatBits(8 * mostBytes)}`);
    return this.bytes.toString('utf8', start, this.at);
  }

  /** Moves to the end of the line. */
  countWords(): number {
    let count = 0;
    for (; !this.atLineEnd(); count++) this.skipWord('');
    return count;
  }

  skipWord(what: string): void {
    this.expectMore(what);
    while (!this.endsWord(this.at)) this.at++;
  }

  expectLineEnd(after: string): void {
    if (!this.atLineEnd()) this.fail(`expected nothing after ${after}, but found ${quote(this.restOfLine())}`);
  }

  skipComma(): void {
    if (!this.atLineEnd() && this.bytes[this.at] === COMMA) this.at++;
  }

  /** `what` names the number in errors, such as "a row". */
  wholeNumber(what: string, commaEnds = false): number {
    this.expectMore(what);
    const { bytes, at: start } = this;
    let at = start;
    let value = 0;
    for (; at < bytes.length && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) value = value * 10 + bytes[at] - ZERO;
    if (at > start && at - start <= EXACT_DIGITS && (this.endsWord(at) || (commaEnds && bytes[at] === COMMA))) {
      this.at = at;
      return value;
    }
    // `numpy.savetxt` writes indices as 1.000e+00.
    const word = this.word();
    const parsed = parseReal(word);
    if (parsed !== undefined && Number.isSafeInteger(parsed) && parsed >= 0) return parsed;
    return this.fail(`expected ${what} (a whole number), but found ${describe(word)}`);
  }

  real(what: string): number {
    this.expectMore(what);
    const { bytes } = this;
    const negative = bytes[this.at] === MINUS;
    let at = negative ? this.at + 1 : this.at;
    let digits = 0;
    let point = -1;
    let head = 0;
    let tail = 0;
    for (; at < bytes.length; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        if (digits++ < EXACT_DIGITS) head = head * 10 + digit;
        else tail = tail * 10 + digit;
      } else if (digit === POINT - ZERO && point < 0) point = digits;
      else break;
    }
    let exponent = 0;
    if (at + 1 < bytes.length && (bytes[at] | LOWER_CASE) === LETTER_E) {
      const sign = bytes[++at];
      if (sign === MINUS || sign === PLUS) at++;
      const first = at;
      for (; at < bytes.length && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) {
        exponent = exponent * 10 + (bytes[at] - ZERO);
      }
      if (at === first) digits = 0;
      if (sign === MINUS) exponent = -exponent;
    }
    if (digits > 0 && this.endsWord(at)) {
      const tailDigits = Math.max(0, digits - EXACT_DIGITS);
      const value = decimalValue(head, tail, tailDigits, point < 0 ? exponent : exponent + point - digits);
      if (!Number.isNaN(value)) {
        this.at = at;
        return negative ? -value : value;
      }
    }
    const start = this.at;
    this.at = at;
    const word = this.word(start);
    // `Number` also takes 0x10 and the like, but those start with a single digit.
    const decimal = digits > 1 || point >= 0 ? Number(word) : NaN;
    if (!Number.isNaN(decimal)) return decimal;
    return parseReal(word) ?? this.fail(`expected ${what} (a number such as -1.5e3), but found ${describe(word)}`);
  }

  private expectMore(what: string): void {
    if (!this.atLineEnd()) return;
    this.fail(this.bytesLeft === 0 ? `it is truncated: it ends before ${what}` : `the line ends before ${what}`);
  }

  private endsWord(at: number): boolean {
    return at >= this.bytes.length || (this.bytes[at] <= SPACE && this.bytes[at] !== 0);
  }

  private word(start = this.at): string {
    while (!this.endsWord(this.at)) this.at++;
    if (this.at - start > STRETCH_BYTES)
      this.fail(`expected a number, but found ${formatBits(8 * (this.at - start))} without a blank`);
    // Slicing a string is much cheaper than making one from bytes, so they are converted a stretch at a time.
    if (this.at > this.stretchStart + this.stretch.length) {
      this.stretchStart = start;
      this.stretch = this.bytes.toString('latin1', start, this.at + STRETCH_BYTES);
    }
    return this.stretch.slice(start - this.stretchStart, this.at - this.stretchStart);
  }

  private skipToLineEnd(): void {
    const { bytes } = this;
    while (this.at < bytes.length && bytes[this.at] !== LINE_FEED && bytes[this.at] !== RETURN) this.at++;
  }
}

/** Quotes a word that is no number, with the likely cause. */
function describe(latin1: string): string {
  const word = Buffer.from(latin1, 'latin1').toString();
  const advice = /\d[,;]/.test(word) ? '. Write decimal points, with blanks between the numbers' : '';
  return quote(word) + advice;
}

/** Takes what C and Fortran print: also `1.5D+03`, `inf` and `nan`. */
export function parseReal(word: string): number | undefined {
  if (/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/.test(word)) return Number(word);
  if (/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)[dD][+-]?\d+$/.test(word)) return Number(word.replace(/d/i, 'e'));
  if (/^[+-]?inf(?:inity)?$/i.test(word)) return word.startsWith('-') ? -Infinity : Infinity;
  return /^[+-]?nan$/i.test(word) ? NaN : undefined;
}
