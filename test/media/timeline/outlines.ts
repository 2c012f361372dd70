import type { Outline } from '../../../language/model/outline.js';

/** Of `array row[2], col[3] { array lane[4] { ... } }`, with a `parallel` over each of the given lists of axes. */
export function gridOutline(...parallels: number[][]) {
  const axes = [
    { name: 'row', size: 2, joinsPrevious: false },
    { name: 'col', size: 3, joinsPrevious: true, parent: 0 },
    { name: 'lane', size: 4, joinsPrevious: false, parent: 1 },
  ].map((axis, place) => ({ ...axis, isUsed: parallels.flat().includes(place) }));
  return {
    axes,
    units: [{ name: 'MAC', axes: [0, 1, 2], isRun: true }],
    loops: parallels.map((own) => ({ axes: own, pes: own.reduce((pes, axis) => pes * axes[axis].size, 1) })),
    parallels: parallels.map((_, loop) => loop),
  } as Outline;
}
