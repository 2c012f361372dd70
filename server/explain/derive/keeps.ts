import { formatList } from '../../../language/format.js';
import { Nest, type KeptTile } from '../../simulator/nest.js';
import { code, say, type Costed, type Line, type Section } from '../explanation.js';
import { fetchLines } from './fetches.js';
import { stationaryCuts } from './loop-order.js';
import { operandLines } from './operands.js';
import { tileLines } from './tile.js';
import { memoryName, nameCuts, tensorName } from './words.js';

/** One tensor of a `keep`: its tile, how it gets there, and what it serves if no later `keep` says so. */
export function keepSection(costed: Costed, keep: KeptTile): Section {
  const nest = Nest.of(costed.mapping);
  const chain = nest.keepsOf(keep.tensor);
  const isEnd = keep === chain[0] || keep === chain.at(-1);
  return {
    heading: `${tensorName(nest.mapping, keep.tensor)} in ${memoryName(nest.mapping, keep)}`,
    lines: [
      ...tileLines(costed, keep),
      ...stationaryLines(nest, keep),
      ...linesFromParent(costed, keep),
      ...(isEnd ? linesToChild(costed, keep) : []),
    ],
  };
}

export function linesFromParent(costed: Costed, keep: KeptTile): Line[] {
  const chain = Nest.of(costed.mapping).keepsOf(keep.tensor);
  if (keep !== chain[0]) return fetchLines(costed, chain[chain.indexOf(keep) - 1], keep);
  if (keep.statement.isShared) {
    return [say`This stage does not fill it: either the tensor lives here, or an earlier stage has fetched the tile.`];
  }
  return [say`The tensor lives here: its first ${code('keep')} is never filled or drained.`];
}

export function linesToChild(costed: Costed, keep: KeptTile): Line[] {
  const chain = Nest.of(costed.mapping).keepsOf(keep.tensor);
  const child = chain.at(chain.indexOf(keep) + 1);
  return child ? fetchLines(costed, keep, child) : operandLines(costed, keep);
}

/** Which tensor is stationary where, from the innermost memory outwards. The text alone decides it. */
export function dataflowLines(nest: Nest): Line[] {
  const copies = nest.keeps.filter((keep) => nest.keepsOf(keep.tensor)[0] !== keep);
  const stationary = copies.filter((keep) => stationaryCuts(nest, keep).length > 0).reverse();
  if (copies.length === 0) return [say`No tile is kept nearer to the unit than where its tensor lives.`];
  if (stationary.length === 0) return [say`Nothing is stationary: no tile stays through a loop that reuses it.`];
  const kinds = stationary
    .filter(({ memory }) => memory === stationary[0].memory)
    .reverse()
    .map(({ tensor }) => (nest.isOutput(tensor) ? 'output' : tensorName(nest.mapping, tensor)));
  const name = formatList(kinds.map((kind) => `${kind}-stationary`));
  return [
    say`In ${memoryName(nest.mapping, stationary[0])}, the dataflow is ${name}.`,
    ...stationary.flatMap((keep) => stationaryLines(nest, keep)),
  ];
}

function stationaryLines(nest: Nest, keep: KeptTile): Line[] {
  const cuts = stationaryCuts(nest, keep);
  if (cuts.length === 0 || nest.keepsOf(keep.tensor)[0] === keep) return [];
  const [tensor, memory] = [tensorName(nest.mapping, keep.tensor), memoryName(nest.mapping, keep)];
  return [say`${tensor} is stationary in ${memory}: its tile stays through ${nameCuts(nest, cuts)}.`];
}
