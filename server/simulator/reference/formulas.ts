import type { VisitFormula } from '../../../language/model/design.js';
import { evaluateFormula } from '../../../language/model/formula.js';
import type { Nest } from '../nest.js';
import type { Tensor } from '../tensors/tensor.js';
import { setOf, tileOf, type Ranges } from './tiles.js';

/** A formula's value in one visit of a block. */
export function valueIn(
  nest: Nest,
  tensors: readonly Tensor[],
  formula: VisitFormula,
  ranges: Ranges,
  body = 0,
): number {
  const elementOf = (tensor: number, coordinates: number[]): number => {
    const { shape } = tensors[tensor];
    if (!coordinates.every((coordinate, rank) => coordinate >= 0 && coordinate < shape[rank])) return 0;
    return tensors[tensor].valueAt(coordinates.reduce((at, coordinate, rank) => at * shape[rank] + coordinate, 0));
  };
  return evaluateFormula(
    formula,
    (leaf) => {
      if (leaf.kind === 'nnz') return setOf(tensors[leaf.tensor], tileOf(nest, leaf.tensor, ranges)).nonZeros;
      return leaf.kind === 'extent' ? ranges[leaf.index].length : body;
    },
    {
      variables: ranges.map(([first]) => first),
      rangeOf: (index) => [ranges[index][0], ranges[index][0] + ranges[index].length],
      elementOf,
    },
  );
}
