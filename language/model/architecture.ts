import type { SourceRange } from './source.js';

export interface Architecture {
  name: string;
  clockHz?: number;
  axes: Axis[];
  memories: Memory[];
  units: Unit[];
}

/** What one instance of a part costs whether or not it is used. */
export interface Upkeep {
  staticPjPerCycle?: number;
  areaMm2?: number;
}

export interface Axis {
  name: string;
  size: number;
  /** It is declared in one `array` with the axis before it. */
  joinsPrevious: boolean;
  source: SourceRange;
}

/** Sizes and bandwidths are per instance, and unlimited if absent. Bandwidths are in bits per cycle. */
export interface Memory extends Upkeep {
  name: string;
  /** The axes that contain it, outermost first. */
  axes: number[];
  sizeBits?: number;
  bandwidth?: number;
  readBandwidth?: number;
  writeBandwidth?: number;
  readPjPerBit: number;
  writePjPerBit: number;
  source: SourceRange;
}

export interface Unit extends Upkeep {
  name: string;
  axes: number[];
  energyPj: number;
  source: SourceRange;
}
