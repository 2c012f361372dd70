import type { Nest } from './nest.js';

export const levelLosses = ['overhead', 'latency', 'unfilled', 'imbalance', 'stall', 'transfer'] as const;
export type LevelLoss = (typeof levelLosses)[number];

/** Slots lost at one level: `overhead` to its `takes`, `transfer` to its `buffered` keep, the others to its loop. */
export interface LevelCounts extends Record<LevelLoss, number> {
  /** How often the loop is reached, and its pieces over all those visits. */
  visits: number;
  pieces: number;
}

export type Direction = 'reads' | 'fills' | 'updates' | 'drains';

/** The traffic of one tensor in one memory, over all instances. */
export interface KeepCounts extends Record<Direction, number> {
  metadataBits: Record<Direction, number>;
  largestTileBits: number;
}

/** The most bits that any one instance reads, writes, and moves in all. */
export interface Busiest {
  readBits: number;
  writeBits: number;
  bits: number;
}

/** Everything that needs a simulation to know. It holds no names, places, energies or bandwidths. */
export interface Counts {
  scheduleCycles: number;
  effectual: number;
  executed: number;
  /** Gated products by the first `gate` that stops them, in the order of the text. */
  gated: number[];
  /** In the order of `Nest.uses`. */
  uses: number[];
  /** In the order of `Nest.levels`. */
  levels: LevelCounts[];
  /** In the order of `Nest.keeps`. */
  keeps: KeepCounts[];
  /** By memory. The peak leaves out keeps around stages. `busiest` is only there if `Nest.countsInstances`. */
  memories: { peakBits: number; busiest?: Busiest }[];
}

export function emptyCounts(nest: Nest): Counts {
  const gates = nest.levels.flatMap(({ statements }) => statements.filter(({ kind }) => kind === 'gate'));
  return {
    scheduleCycles: 0,
    effectual: 0,
    executed: 0,
    gated: gates.map(() => 0),
    uses: nest.uses.map(() => 0),
    levels: nest.levels.map(() => ({
      visits: 0,
      pieces: 0,
      overhead: 0,
      latency: 0,
      unfilled: 0,
      imbalance: 0,
      stall: 0,
      transfer: 0,
    })),
    keeps: nest.keeps.map(() => ({
      reads: 0,
      fills: 0,
      updates: 0,
      drains: 0,
      metadataBits: { reads: 0, fills: 0, updates: 0, drains: 0 },
      largestTileBits: 0,
    })),
    memories: nest.mapping.architecture.memories.map(() => ({ peakBits: 0 })),
  };
}
