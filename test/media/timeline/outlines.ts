import type { Outline } from '../../../language/model/outline.js';

/** Of `array row[2], col[3] { array lane[4] { ... } }`, with a `parallel` over each of the given lists of axes. */
export function gridOutline(...parallels: number[][]) {
  const at = (column: number, endColumn: number) => ({ file: 'a.lac', line: 1, endLine: 1, column, endColumn });
  const axes = [
    { name: 'row', size: 2, source: at(7, 13) },
    { name: 'col', size: 3, source: at(15, 21), parent: 0 },
    { name: 'lane', size: 4, source: at(30, 37), parent: 1 },
  ].map((axis, place) => ({ ...axis, isUsed: parallels.flat().includes(place) }));
  return {
    axes,
    units: [{ name: 'MAC', axes: [0, 1, 2], isRun: true }],
    loops: parallels.map((own) => ({ axes: own, pes: own.reduce((pes, axis) => pes * axes[axis].size, 1) })),
    parallels: parallels.map((_, loop) => loop),
  } as Outline;
}
