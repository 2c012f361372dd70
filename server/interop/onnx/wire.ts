import { formatCount } from '../../../language/format.js';
import type { ByteSource } from '../byte-source.js';
import { TensorFileError } from '../tensor-file-error.js';

/** A stretch of a file. */
export interface Span {
  start: number;
  end: number;
}

export const VARINT = 0;
export const FIXED64 = 1;
export const DELIMITED = 2;
export const FIXED32 = 5;

const WINDOW_BYTES = 2 ** 14;
const LONGEST_TEXT = 2 ** 16;

/** Reads protocol buffers through a small window, so that a field that is passed over is never read. */
export class Wire {
  /** The wire type and the bytes of the field that `fields` is at. */
  type = VARINT;
  start = 0;
  end = 0;

  private at = 0;
  private window: Buffer = Buffer.alloc(0);
  private windowStart = 0;

  constructor(private readonly source: ByteSource) {}

  get span(): Span {
    return { start: this.start, end: this.end };
  }

  /** Visits each field of a message by its number. A visit may read the field, or go into it. */
  fields({ start, end }: Span, visit: (field: number) => void): void {
    for (let next = start; next < end;) {
      this.at = next;
      const tag = this.varint(end);
      if (tag < 8 || tag >= 2 ** 32) throw this.damaged(next);
      this.type = tag & 7;
      const length = this.lengthOfValue(end, next);
      if (length < 0) throw this.damaged(next);
      if (this.at + length > end) throw this.overrun(end);
      this.start = this.at;
      next = this.end = this.at + length;
      visit(tag >>> 3);
    }
  }

  message(): Span {
    if (this.type !== DELIMITED) throw this.damaged(this.start);
    return this.span;
  }

  integer(): number {
    if (this.type !== VARINT) throw this.damaged(this.start);
    this.at = this.start;
    return this.varint(this.end);
  }

  /** A repeated field may be packed or not. */
  integers(take: (value: number) => void): void {
    if (this.type !== DELIMITED) return take(this.integer());
    for (this.at = this.start; this.at < this.end;) take(this.varint(this.end));
  }

  floats(width: 4 | 8, take: (value: number) => void): void {
    const { start, end, type } = this;
    const single = width === 4 ? FIXED32 : FIXED64;
    if ((type !== DELIMITED && type !== single) || (end - start) % width !== 0) throw this.damaged(start);
    for (let at = start; at < end; at += width) {
      const offset = this.reach(at, width);
      take(width === 4 ? this.window.readFloatLE(offset) : this.window.readDoubleLE(offset));
    }
  }

  /** Cut short if it is longer than any name. */
  text(): string {
    const { start, end } = this.message();
    const length = Math.min(end - start, LONGEST_TEXT);
    const offset = this.reach(start, length);
    return this.window.toString('utf8', offset, offset + length);
  }

  private lengthOfValue(end: number, field: number): number {
    if (this.type === FIXED32) return 4;
    if (this.type === FIXED64) return 8;
    if (this.type === DELIMITED) return this.varint(end);
    if (this.type !== VARINT) throw this.damaged(field);
    const start = this.at;
    this.varint(end);
    const length = this.at - start;
    this.at = start;
    return length;
  }

  /** As a signed 64-bit number, rounded beyond 2^53. */
  private varint(end: number): number {
    let low = 0;
    let high = 0;
    for (let shift = 0; shift < 70; shift += 7) {
      if (this.at >= end) throw this.overrun(end);
      const offset = this.reach(this.at++, 1);
      const byte = this.window[offset];
      const bits = byte & 127;
      if (shift < 32) low |= bits << shift;
      if (shift >= 28) high |= shift === 28 ? bits >> 4 : bits << (shift - 32);
      if (byte < 128) return high * 2 ** 32 + (low >>> 0);
    }
    throw this.damaged(this.at);
  }

  /** Moves the window over these bytes, and gives their place in it. */
  private reach(start: number, length: number): number {
    if (start < this.windowStart || start + length > this.windowStart + this.window.length) {
      this.window = this.source.read(start, Math.max(length, WINDOW_BYTES));
      this.windowStart = start;
    }
    return start - this.windowStart;
  }

  private overrun(end: number): TensorFileError {
    if (end < this.source.size) return this.damaged(this.at);
    return new TensorFileError(
      `it is truncated, or not an ONNX model: a field at byte ${formatCount(this.at)} runs past the end of the file`,
    );
  }

  private damaged(at: number): TensorFileError {
    return new TensorFileError(`it is damaged, or not an ONNX model: byte ${formatCount(at)} is not a valid field`);
  }
}
