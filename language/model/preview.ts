import type { Outline } from './outline.js';
import type { NetworkResult, Result } from './result.js';

/** A mapping, or a `cost` and one of its layers: by default the one that takes most time. */
export interface Target {
  name: string;
  layer?: string;
}

/** A mapping, or a layer of a network, with its exact figures. */
export interface Subject {
  /** That of the mapping or the layer. */
  name: string;
  result: Result;
  outline: Outline;
  /** For a layer, the totals of its `cost`. */
  network?: NetworkResult;
}

/** A subject that can be asked about under its `id`, also after the source has moved on. */
export interface OpenSubject extends Subject {
  id: string;
}

export interface CycleRange {
  from: number;
  to: number;
}

/** Never a rejection. If `unavailable`, keep the picture and show the message, such as "Not in this report." */
export type Reply<Value> =
  { status: 'answered'; answer: Value } | { status: 'unavailable'; message: string } | { status: 'cancelled' };

/** The mapping with another policy on one loop. */
export interface Alternative {
  /** As it would be written after `balance`. */
  policy: string;
  isCurrent: boolean;
  /** The policy does not go with the loop's `slack`, so this is without it. */
  dropsSlack: boolean;
  /** Exact. Absent if it cannot be costed, and then `problem` says why. */
  result?: Result;
  problem?: string;
}
