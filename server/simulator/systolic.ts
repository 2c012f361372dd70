import type { Nest, ParallelLevel } from './nest.js';

/** Cycles by which a PE of a `systolic` loop starts after the loop does. The last PE's is what the loop pays. */
export function startDelay({ mapping }: Nest, { end }: ParallelLevel, pe: number): number {
  if (!end.systolic) return 0;
  const sizes = end.axes.map((axis) => mapping.architecture.axes[axis].size);
  let hops = 0;
  for (let place = sizes.length - 1, rest = pe; place >= 0; place--) {
    hops += rest % sizes[place];
    rest = Math.floor(rest / sizes[place]);
  }
  return end.systolic.preload * sizes[0] + end.systolic.hop * hops;
}
