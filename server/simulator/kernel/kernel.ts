import { kernelBase64 } from './generated/binary.js';

/** See `assembly/kernel.ts`. Addresses are in bytes. */
interface KernelExports {
  memory: WebAssembly.Memory;
  countFullest(
    operands: number,
    operandCount: number,
    items: number,
    segments: number,
    words: number,
    keys: number,
  ): number;
  countUnions(
    operands: number,
    operandCount: number,
    items: number,
    lanes: number,
    words: number,
    keys: number,
    union: number,
  ): number;
  markKeys(operands: number, operandCount: number, items: number, bit: number, amount: number, keys: number): void;
  timeKeys(keys: number, first: number, count: number, table: number, times: number, totals: number): number;
  findItems(operands: number, operandCount: number, items: number, words: number, found: number): number;
}

const PAGE_BYTES = 2 ** 16;
const MOST_GROWTH = 2 ** 24;

/** The WebAssembly kernel and its memory. Everything in that memory is a cache, and is dropped all at once. */
export class Kernel {
  readonly exports: KernelExports;
  /** Grows whenever all addresses lapse. */
  generation = 0;
  /** Views of the whole memory; any allocation may replace them. */
  words = new Int32Array(0);
  doubles = new Float64Array(0);
  private used = 0;
  /** Memory beyond this has never been written. */
  private dirty = 0;

  constructor() {
    const binary = Uint8Array.from(atob(kernelBase64), (character) => character.charCodeAt(0));
    this.exports = new WebAssembly.Instance(new WebAssembly.Module(binary)).exports as unknown as KernelExports;
  }

  /** Zeroed, and aligned for any load. */
  allocate(bytes: number): number {
    const address = this.used;
    this.used += Math.ceil(bytes / 16) * 16;
    const { memory } = this.exports;
    if (this.used > this.words.byteLength) {
      const wanted = Math.max(this.used, Math.min(2 * this.words.byteLength, this.words.byteLength + MOST_GROWTH));
      memory.grow(Math.max(0, Math.ceil((wanted - memory.buffer.byteLength) / PAGE_BYTES)));
      this.words = new Int32Array(memory.buffer);
      this.doubles = new Float64Array(memory.buffer);
    }
    if (address < this.dirty) this.words.fill(0, address / 4, this.used / 4);
    return address;
  }

  /** Call where no address is in use. */
  trim(budgetBytes: number): void {
    if (this.used <= budgetBytes) return;
    this.dirty = Math.max(this.dirty, this.used);
    this.used = 0;
    this.generation++;
  }
}

let shared: Kernel | undefined;

/** One per thread, started on first use. */
export function kernel(): Kernel {
  return (shared ??= new Kernel());
}
