import type { Nest } from '../nest.js';

/** Whether, along one rank, any two tiles at `depth` that have one shape are a multiple of `period` apart. */
export function movesInPeriods(nest: Nest, tensor: number, depth: number, rank: number, period: number): boolean {
  if (period === 1) return true;
  const [access, ...others] = nest.accessesOf(tensor);
  const isWhole = (index: number, coefficient: number): boolean =>
    nest.levels
      .slice(0, depth)
      .every(({ cuts, extents }) =>
        cuts.every(
          (cut) => cut.index !== index || cut.step >= extents[index][0] || (cut.step * coefficient) % period === 0,
        ),
      );
  return others.length === 0 && access.subscripts[rank].terms.every((term) => isWhole(term.index, term.coefficient));
}

/** The same, and each starts where a block does. */
export function startsOnBlocks(nest: Nest, tensor: number, depth: number, rank: number, period: number): boolean {
  const { terms, offset } = nest.accessesOf(tensor)[0].subscripts[rank];
  const rises = terms.every(({ coefficient }) => coefficient > 0);
  return rises && offset % period === 0 && movesInPeriods(nest, tensor, depth, rank, period);
}
