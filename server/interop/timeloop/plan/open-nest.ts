import type { Directives, Loops } from '../read/directives.js';
import { fanOutOf } from '../spec.js';
import type { DataSpace, Dimension, Keep, Level, Mesh, Nest, OpenNest, OpenLoop } from '../spec.js';
import { Notes } from '../yaml/node.js';
import { keepsOf, statedKeep, type Design } from './nest.js';

/** The mapspace of a mapper input: what its constraints fix, and holes for the rest. `start` is a nest that fits. */
export function openNest(design: Design, directives: Directives, start: Nest): OpenNest {
  const { problem, machine } = design;
  const top = machine.levels.find(({ isDummy }) => !isDummy) ?? machine.levels[0];
  const dimensions = problem.dimensions.filter(({ size }) => size > 1);
  const loops = machine.levels.slice(machine.levels.indexOf(top)).flatMap((level): OpenLoop[] => {
    const { temporal, spatial } = directives.of(level);
    const mesh = fanOutOf(machine, level);
    const inOrder = temporal.permutation.filter((dimension) => dimensions.includes(dimension));
    const free = dimensions.filter((dimension) => !inOrder.includes(dimension));
    const inTime = [
      { level, cuts: cutsOf(free, temporal), anyOrder: true },
      { level, cuts: cutsOf(inOrder.toReversed(), temporal), anyOrder: false },
    ];
    const inSpace = (['y', 'x'] as const).map((axis) => {
      const own = dimensions.filter((each) => axesOf(each, level, spatial, mesh, start).includes(axis));
      return { level, axis, pes: mesh[axis], cuts: mesh[axis] > 1 ? cutsOf(own, spatial) : [], anyOrder: true };
    });
    return [...(level.isDummy ? [] : inTime), ...inSpace].filter(({ cuts }) => cuts.length > 0);
  });

  const isInStart = (level: Level, dataSpace: DataSpace): boolean =>
    start.keeps.some((keep) => keep.level === level && keep.dataSpace === dataSpace);
  // Of levels side by side only one may keep a tensor, which holes cannot say.
  const stated = (level: Level, dataSpace: DataSpace): boolean | undefined =>
    statedKeep(machine, directives, level, dataSpace) ??
    (level.peers === undefined ? undefined : isInStart(level, dataSpace));
  const mayKeep = (level: Level, dataSpace: DataSpace): boolean => stated(level, dataSpace) ?? true;
  // The starting nest has had the notes on these.
  const keeps = keepsOf(design, loops, mayKeep, new Notes());
  const isFirst = (keep: Keep): boolean => keeps.find(({ dataSpace }) => dataSpace === keep.dataSpace) === keep;
  return {
    loops,
    keeps,
    optional: keeps.filter((keep) => stated(keep.level, keep.dataSpace) === undefined && !isFirst(keep)),
    formatsOf: { ...start, keeps: keepsOf(design, start.loops, mayKeep, new Notes()) },
  };
}

function cutsOf(dimensions: Dimension[], { factors, limits }: Loops): OpenLoop['cuts'] {
  return dimensions
    .map((dimension) => {
      const bound = factors.get(dimension)?.bound;
      return { dimension, pieces: bound && Math.min(bound, dimension.size), mostPieces: limits.get(dimension) };
    })
    .filter(({ pieces, mostPieces }) => (pieces ?? mostPieces) !== 1);
}

/** A factor that is constrained is for both axes together, so it stays on one. */
function axesOf(dimension: Dimension, level: Level, spatial: Loops, mesh: Mesh, start: Nest): (keyof Mesh)[] {
  const { split, permutation, factors, limits } = spatial;
  const place = permutation.indexOf(dimension);
  if (mesh.x === 1 || mesh.y === 1) {
    const isExcluded = split !== undefined && place >= 0 && place < split === (mesh.x === 1);
    return isExcluded && !factors.has(dimension) ? [] : [mesh.x === 1 ? 'y' : 'x'];
  }
  if (split !== undefined && place >= 0) return [place < split ? 'x' : 'y'];
  if (split !== undefined && split <= permutation.length) return ['y'];
  if (!factors.has(dimension) && !limits.has(dimension)) return ['x', 'y'];
  const placed = start.loops.find((loop) => loop.axis && loop.level === level && loop.dimension === dimension);
  return [placed?.axis ?? ((factors.get(dimension)?.bound ?? 1) > mesh.x ? 'y' : 'x')];
}
