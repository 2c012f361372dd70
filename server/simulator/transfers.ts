import type { Keep, Memory } from '../../language/model/design.js';
import { functions } from '../../language/model/formula.js';
import type { ElementSet } from './formats/format.js';
import type { Nest } from './nest.js';
import type { Store } from './store.js';

/** Cycles to bring the inputs of a `buffered` keep in, and to take its output away. */
export interface Transfer {
  fill: number;
  drain: number;
}

/** One visit's transfers: each lasts as long as the slowest memory at either end needs, with no other traffic. */
export function timeTransfer(
  nest: Nest,
  stores: readonly Store[],
  keep: Keep,
  tileOf: (tensor: number) => ElementSet,
): Transfer {
  const { memories } = nest.mapping.architecture;
  const cyclesOf = (isOutput: boolean): number => {
    const bits = new Map<number, number>();
    stores.forEach((child, place) => {
      const { tensor, statement } = child.keep;
      if (statement !== keep || nest.isOutput(tensor) !== isOutput) return;
      const parent = stores.slice(0, place).findLast((store) => store.keep.tensor === tensor);
      for (const end of parent ? [parent, child] : []) {
        bits.set(end.keep.memory, (bits.get(end.keep.memory) ?? 0) + end.bitsOf(tileOf(tensor)));
      }
    });
    const isWritten = (memory: number): boolean => (memory === keep.memory) !== isOutput;
    const times = [...bits].map(([memory, moved]) => moved / rateOf(memories[memory], isWritten(memory)));
    return functions.ceil(Math.max(0, ...times));
  };
  return { fill: cyclesOf(false), drain: cyclesOf(true) };
}

function rateOf({ bandwidth, readBandwidth, writeBandwidth }: Memory, isWritten: boolean): number {
  return Math.min(bandwidth ?? Infinity, (isWritten ? writeBandwidth : readBandwidth) ?? Infinity);
}
