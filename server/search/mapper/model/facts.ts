import type { KeepFormat } from '../../../../language/model/design.js';
import { accessesTo } from '../../../../language/model/workload.js';
import { DesignError } from '../../../simulator/design-error.js';
import { encodingOf, wordBitsOf } from '../../../simulator/formats/index.js';
import { Nest } from '../../../simulator/nest.js';
import type { Tensor } from '../../../simulator/tensors/tensor.js';
import { countedIn, indicesRead } from '../../../simulator/visit-formulas.js';
import type { Space } from '../space.js';
import { Footprint } from './footprint.js';
import { bitOf } from './shape.js';

/** What a tile takes in one format, for each of its elements and for each non-zero. */
export interface Widths {
  elementBits: number;
  nonZeroBits: number;
  tableBits: number;
}

export interface TensorFacts {
  tensor: number;
  isOutput: boolean;
  density: number;
  /** One for each different way in which the product subscripts it. */
  footprints: Footprint[];
  /** Outermost first. */
  tiles: number[];
}

/** What the model needs of the text and the data, whatever the candidate. */
export class Facts {
  /** By tensor; only those of the product. */
  readonly tensors = new Map<number, TensorFacts>();
  /** By tile, then format. */
  readonly widths: Widths[][];
  /** By depth: the bits of the indices that select a time in that block or further in. */
  readonly drifting: number[];

  constructor(space: Space, data: readonly Tensor[]) {
    const { workload } = space.mapping;
    const nest = Nest.of(space.mapping);
    for (const { tensor } of [...workload.factors, workload.output]) {
      const distinct = new Map(accessesTo(workload, tensor).map((use) => [JSON.stringify(use), use]));
      const { shape, mask } = data[tensor];
      this.tensors.set(tensor, {
        tensor,
        isOutput: nest.isOutput(tensor),
        density: mask.nonZeros / mask.size,
        footprints: [...distinct.values()].map((use) => new Footprint(use, shape, space.sizes.length)),
        tiles: space.tiles.flatMap((tile, place) => (tile.tensor === tensor ? [place] : [])),
      });
    }
    this.widths = space.tiles.map(({ tensor, formats }) =>
      formats.map(({ value }) => widthsOf(nest, tensor, value, data)),
    );
    const timed = space.blocks.map(({ statements }) =>
      statements.flatMap((statement) => {
        if (statement.kind === 'skip') return statement.tensors.flatMap((tensor) => nest.indicesOf(tensor));
        if (statement.kind !== 'takes') return [];
        const counted = countedIn(statement.time).flatMap((tensor) => nest.indicesOf(tensor));
        return [...counted, ...indicesRead(statement.time, space.sizes.length)];
      }),
    );
    this.drifting = [...timed, []].map((_, depth) =>
      timed
        .slice(depth)
        .flat()
        .reduce((bits, index) => bits | bitOf(index), 0),
    );
  }
}

function widthsOf(nest: Nest, tensor: number, format: KeepFormat, data: readonly Tensor[]): Widths {
  const wordBits = wordBitsOf(nest, { tensor, format });
  const { tableBits = 0 } = format;
  try {
    const { compressed, elementBits, nonZeroBits } = encodingOf(
      nest,
      { tensor, format },
      nest.sizes,
      data[tensor],
      data,
    );
    return compressed
      ? { elementBits, nonZeroBits: nonZeroBits + wordBits, tableBits }
      : { elementBits: elementBits + wordBits, nonZeroBits, tableBits };
  } catch (error) {
    // The exact run of a candidate with this format reports it.
    if (error instanceof DesignError) return { elementBits: wordBits, nonZeroBits: 0, tableBits };
    throw error;
  }
}
