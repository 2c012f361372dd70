import type { Design, ExpectationLeaf } from './design.js';
import type { Formula } from './formula.js';
import type { SourceRange } from './source.js';

export const MOST_POINTS = 1_000_000;

/** What a `sweep` declares. Its points are numbered from 0, with the last parameter changing fastest. */
export interface Sweep {
  name: string;
  /** The mapping or `cost` that is swept. */
  subject: string;
  /** A point is one value of each. */
  varied: SweepParameter[];
  /** A repeat of a point is one value of each. */
  averaged: SweepParameter[];
  /** At least one. */
  figures: SweepFigure[];
  /** The name. */
  source: SourceRange;
}

export interface SweepParameter {
  name: string;
  /** At least one, all different, in the order written. */
  values: SweepValue[];
  /** The base unit of its numbers, such as `bit`, unless they are plain. */
  unit?: string;
}

export interface SweepValue {
  /** As written, such as `64 KiB` or `steal(group: 4)`. It is user text. */
  text: string;
  /** In base units. Either all values of a parameter have one, or none has. */
  number?: number;
}

export interface SweepFigure {
  name: string;
  /** Such as `pJ`, if it is one field of a result, and that has a unit. */
  unit?: string;
}

/** A sweep, and the means to lower any of its points. It holds only until one of its files is built again. */
export interface SweepPlan {
  sweep: Sweep;
  lower(point: number, repeat: number): SweepRun | { reason: string };
}

/** One repeat of one point. */
export interface SweepRun {
  /** Has the swept mapping or network, and whatever else the figures read, all as its own. No expectations. */
  design: Design;
  /** In the order of the sweep's figures. */
  formulas: Formula<ExpectationLeaf>[];
}

export interface PointResult {
  point: number;
  /** Anything but `ok` has a `reason`, and lacks some or all figures. */
  status: 'ok' | 'does-not-fit' | 'error';
  reason?: string;
  /** In the order of the sweep's figures. One that any repeat lacks is null, so that no mean leaves a repeat out. */
  figures: (Spread | null)[];
}

/** A figure over the repeats of a point. */
export interface Spread {
  mean: number;
  /** The sample standard deviation, or null if there is one repeat. */
  deviation: number | null;
  least: number;
  most: number;
  /** By repeat. */
  samples: number[];
}

/** The number of points for `varied`, and of repeats for `averaged`. */
export function combinationCount(parameters: { values: unknown[] }[]): number {
  return parameters.reduce((count, { values }) => count * values.length, 1);
}

/** The place of each parameter's value, in the point or repeat of this number. */
export function placesAt(parameters: { values: unknown[] }[], combination: number): number[] {
  return parameters.map(
    ({ values }, at) => Math.floor(combination / combinationCount(parameters.slice(at + 1))) % values.length,
  );
}

export function valuesAt<Value>(parameters: { values: Value[] }[], combination: number): Value[] {
  return placesAt(parameters, combination).map((place, at) => parameters[at].values[place]);
}

/** Such as "PEs = 16, Policy = steal". */
export function describeCombination(parameters: SweepParameter[], combination: number): string {
  return valuesAt(parameters, combination)
    .map(({ text }, at) => `${parameters[at].name} = ${text}`)
    .join(', ');
}

export function spreadOf(samples: number[]): Spread {
  const least = samples.reduce((a, b) => Math.min(a, b));
  const most = samples.reduce((a, b) => Math.max(a, b));
  // Measured from the least, so that equal samples have exactly their own mean and no deviation.
  const mean = least + samples.reduce((sum, sample) => sum + (sample - least), 0) / samples.length;
  const squares = samples.reduce((sum, sample) => sum + (sample - mean) ** 2, 0);
  const deviation = samples.length > 1 ? Math.sqrt(squares / (samples.length - 1)) : null;
  return { mean, deviation, least, most, samples };
}
