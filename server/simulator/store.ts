import type { Busiest, Counts, Direction, KeepCounts } from './counts.js';
import { bitsOfElement, metadataOf, wordsOf, type ElementSet, type Encoding } from './formats/format.js';
import { encodingOf, wordBitsOf } from './formats/index.js';
import type { KeptTile, Nest } from './nest.js';
import type { Tensor } from './tensors/tensor.js';

/** Bits that each instance of one memory has read and written. */
export interface InstanceBits {
  read: Float64Array;
  written: Float64Array;
}

/** One tensor in one memory: sizes sets of its elements in the format there, and adds up their traffic. */
export class Store {
  readonly depth: number;
  readonly instances: number;
  readonly encoding: Encoding;
  /** Held by each instance beside its tiles. */
  readonly tableBits: number;
  private readonly wordBits: number;

  constructor(
    nest: Nest,
    readonly keep: KeptTile,
    tensors: readonly Tensor[],
    readonly counts: KeepCounts,
    readonly byInstance?: InstanceBits,
  ) {
    this.depth = keep.depth;
    this.instances = nest.levels[0].units / nest.levels[keep.depth].units;
    this.wordBits = wordBitsOf(nest, keep);
    this.tableBits = keep.format.tableBits ?? 0;
    this.encoding = encodingOf(
      nest,
      keep,
      nest.levels[keep.depth].extents.map(([longest]) => longest),
      tensors[keep.tensor],
      tensors,
    );
  }

  bitsOf(set: ElementSet): number {
    return wordsOf(this.encoding, set) * this.wordBits + metadataOf(this.encoding, set);
  }

  /** Moves the set as one encoded stream. */
  transfer(direction: Direction, instance: number, set: ElementSet, times = 1): void {
    this.add(direction, instance, wordsOf(this.encoding, set) * times, metadataOf(this.encoding, set) * times);
  }

  /** Moves elements one by one, each with its own part of the metadata. Negative amounts take back. */
  access(direction: Direction, instance: number, elements: number, nonZeros: number): void {
    const { compressed, elementBits, nonZeroBits } = this.encoding;
    this.add(direction, instance, compressed ? nonZeros : elements, elements * elementBits + nonZeros * nonZeroBits);
  }

  /** The same for one element, in a format whose elements may differ by place. */
  accessAt(direction: Direction, instance: number, position: number, isNonZero: boolean, times = 1): void {
    const { metadata, data } = bitsOfElement(this.encoding, position, isNonZero);
    this.add(direction, instance, isNonZero || !this.encoding.compressed ? times : 0, (metadata + data) * times);
  }

  add(direction: Direction, instance: number, words: number, metadataBits: number): void {
    const isRead = direction === 'reads' || direction === 'drains';
    this.counts[direction] += words;
    this.counts.metadataBits[direction] += metadataBits;
    if (!this.byInstance) return;
    (isRead ? this.byInstance.read : this.byInstance.written)[instance] += words * this.wordBits + metadataBits;
  }
}

/** Of one tensor's stores, outermost first: each instance reads its table once, after a fill if it has a parent. */
export function moveTables(stores: readonly Store[]): void {
  stores.forEach((store, place) => {
    if (store.tableBits === 0) return;
    for (const direction of place > 0 ? (['fills', 'reads'] as const) : (['reads'] as const)) {
      if (!store.byInstance) store.add(direction, 0, 0, store.tableBits * store.instances);
      else
        for (let instance = 0; instance < store.instances; instance++)
          store.add(direction, instance, 0, store.tableBits);
    }
  });
}

/** A store for each of `nest.keeps`, writing into `counts`. */
export function openStores(nest: Nest, tensors: readonly Tensor[], counts: Counts): Store[] {
  const byMemory = counts.memories.map((_, memory): InstanceBits | undefined => {
    const keep = nest.keeps.find((candidate) => candidate.memory === memory);
    if (!keep || !nest.countsInstances(memory)) return undefined;
    const instances = nest.levels[0].units / nest.levels[keep.depth].units;
    return { read: new Float64Array(instances), written: new Float64Array(instances) };
  });
  return nest.keeps.map((keep, place) => new Store(nest, keep, tensors, counts.keeps[place], byMemory[keep.memory]));
}

/** Of one memory, whose traffic may have been counted in several parts. */
export function busiestOf(parts: readonly InstanceBits[]): Busiest {
  const busiest = { readBits: 0, writeBits: 0, bits: 0 };
  for (let instance = 0; instance < parts[0].read.length; instance++) {
    const read = parts.reduce((bits, part) => bits + part.read[instance], 0);
    const written = parts.reduce((bits, part) => bits + part.written[instance], 0);
    busiest.readBits = Math.max(busiest.readBits, read);
    busiest.writeBits = Math.max(busiest.writeBits, written);
    busiest.bits = Math.max(busiest.bits, read + written);
  }
  return busiest;
}
