import { childOf, isIndexedBy, type Keep, type Nest, type Spec } from '../spec.js';
import { servingKeep } from './zero-tests.js';

/**
 * Lifts the keeps of a PE out of the loops that do not move their tiles. Timeloop counts the same either way, as its
 * PEs are always in step. Ours drift apart in a loop that skips, and would then share no transfers.
 */
export function hoisted(spec: Spec): Nest {
  const { machine, sparsity, nest } = spec;
  const { actions, compute } = sparsity;
  const sparesTiles = actions.some((action) => {
    const keep = servingKeep(spec, action);
    return keep && childOf(nest, keep);
  });
  if (spec.pinsKeeps || sparesTiles || actions.length + Object.keys(compute).length === 0) return nest;
  const keeps: Keep[] = [];
  for (const level of machine.levels) {
    const own = nest.keeps.filter((keep) => keep.level === level);
    const parents = keeps.filter((keep) => own.some(({ dataSpace }) => dataSpace === keep.dataSpace));
    const canPass = (depth: number): boolean => {
      const { axis, dimension } = nest.loops[depth];
      const isInPe = nest.loops.slice(0, depth).some((loop) => loop.axis);
      const isStill = !axis && !own.some(({ dataSpace }) => isIndexedBy(dataSpace, dimension));
      return isInPe && isStill && parents.every((parent) => parent.depth <= depth);
    };
    for (const keep of own) {
      let { depth } = keep;
      while (depth > 0 && canPass(depth - 1)) depth--;
      keeps.push({ ...keep, depth });
    }
  }
  return { ...nest, keeps: keeps.sort((a, b) => a.depth - b.depth) };
}
