import { isIndexedBy, type DataSpace, type Density, type Spec } from '../spec.js';
import { excerpt, type Notes } from '../yaml/node.js';

const LONGEST_BLOCK = 32;
/** So that 0.333 is one in three. */
const TOLERANCE = 0.002;

/** The size of each rank, as a number and as it is written. */
interface Shape {
  lengths: number[];
  shape: string[];
}

/** A generator that makes one draw from the distribution. */
export function generatorText(
  spec: Spec,
  dataSpace: DataSpace,
  density: Density,
  { lengths, shape }: Shape,
  notes: Notes,
): string {
  const { share, draw, distribution, place } = density;
  const seed = draw?.seed ? `, seed: ${draw.seed}` : '';
  if (draw?.generator === 'uniform') return `uniform(${share}${seed})`;
  if (distribution === 'structured') {
    const blocks = draw?.block ? [draw.block] : Array.from({ length: LONGEST_BLOCK }, (_, below) => below + 1);
    const exact = blocks.filter((block) => Math.abs(Math.round(share * block) / block - share) <= share * TOLERANCE);
    for (const rank of draw?.along === undefined ? preferredRanks(spec, dataSpace) : [draw.along]) {
      const block = exact.find((each) => lengths[rank] % each === 0);
      if (block) return `nm(${Math.round(share * block)}, ${block}, along: ${rank}${seed})`;
    }
    notes.add(
      place,
      `No rank of ${excerpt(dataSpace.name)} divides into blocks of this density, so its non-zeros lie at random.`,
    );
  }
  return `exactly(ceil(${[share, ...shape].join(' * ')})${seed})`;
}

/**
 * Blocks lie along the innermost loop, which evens out the work of the PEs. Timeloop also takes tensors to be
 * independent, and a second sparse operand is exactly that if its blocks lie along a rank that the first has not.
 */
function preferredRanks({ problem, nest }: Spec, dataSpace: DataSpace): number[] {
  const sparse = problem.dataSpaces.filter(({ density, isOutput }) => density && !isOutput);
  const structured = sparse.filter(({ density }) => density?.distribution === 'structured');
  const others = structured.at(-1) === dataSpace ? sparse.filter((each) => each !== dataSpace) : [];
  const ranks = dataSpace.projection.map((terms, rank) => ({
    rank,
    isShared: others.some((other) => terms.some(({ dimension }) => isIndexedBy(other, dimension))),
    depth: nest.loops.findLastIndex((loop) => terms.some(({ dimension }) => dimension === loop.dimension)),
  }));
  return ranks.sort((a, b) => Number(a.isShared) - Number(b.isShared) || b.depth - a.depth).map(({ rank }) => rank);
}
