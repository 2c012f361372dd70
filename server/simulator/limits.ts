import { formatCount } from '../../language/format.js';
import type { TensorDeclaration } from '../../language/model/design.js';
import { DesignError } from './design-error.js';
import type { Nest } from './nest.js';
import { MAX_BIT_MASK_SIZE } from './tensors/mask.js';
import { product } from './tensors/tensor.js';

/** Well above real use; past them the simulator would run out of memory rather than answer. */
export const limits = {
  indexSize: 2 ** 30,
  units: 2 ** 24,
  loops: 64,
  /** In one visit of a `parallel`. */
  items: 2 ** 27,
  /** Of a generated tensor that is too large for a bit per element. */
  sparseNonZeros: 2 ** 26,
  /** Of a tensor that holds a value for each element. */
  values: 2 ** 28,
  /** Of the reductions of one derived tensor or one visit, and the products of one computed tensor. */
  formulaTerms: 2 ** 33,
  /** Of one `rank` or `nth`. */
  orderedValues: 2 ** 25,
};

export function checkLimits(nest: Nest): void {
  const { mapping, levels } = nest;
  const large = mapping.workload.indices.find(({ size }) => size > limits.indexSize);
  if (large) {
    const message =
      `Index ${large.name} has ${formatCount(large.size)} values; the limit is ${formatCount(limits.indexSize)}. ` +
      'Write it as two indices.';
    throw new DesignError('limit', message, mapping.source);
  }
  if (nest.runDepth > limits.loops) {
    const message = `This nest is ${nest.runDepth} loops deep; the limit is ${limits.loops}. Merge some of them.`;
    throw new DesignError('limit', message, levels[limits.loops].end.source);
  }
  if (levels[0].units > limits.units) {
    const { axes } = mapping.architecture;
    const used = nest.parallels(0, nest.runDepth).flatMap(({ end }) => end.axes.map((axis) => axes[axis]));
    const message =
      `${mapping.name} uses ${used.map(({ size }) => formatCount(size)).join(' x ')} units; ` +
      `the limit is ${formatCount(limits.units)}. Model one cluster of them.`;
    throw new DesignError('limit', message, used.reduce((a, b) => (b.size > a.size ? b : a)).source);
  }
}

export function checkTensorSize({ name, shape, source }: TensorDeclaration, positions: number): void {
  if (product(shape) <= MAX_BIT_MASK_SIZE || positions <= limits.sparseNonZeros) return;
  const message =
    `${name} has ${shape.map(formatCount).join(' x ')} = ${formatCount(product(shape))} elements to make. The limit ` +
    `is ${formatCount(MAX_BIT_MASK_SIZE)}, or any size with up to ${formatCount(limits.sparseNonZeros)} random ` +
    'non-zeros. Cost one part of it, or leave out the generator for a tensor of ones.';
  throw new DesignError('limit', message, source);
}

/** For a tensor that is worked out element by element. */
export function checkElements({ name, shape, source }: TensorDeclaration, limit = limits.values): void {
  if (product(shape) <= limit) return;
  const count = `${shape.map(formatCount).join(' x ')} = ${formatCount(product(shape))}`;
  const message = `${name} has ${count} values to work out; the limit is ${formatCount(limit)}. Cost one part of it.`;
  throw new DesignError('limit', message, source);
}

export function checkItems(nest: Nest, depth: number, items: number): void {
  if (items <= limits.items) return;
  const message =
    `This loop deals ${formatCount(items)} items at once; the limit is ${formatCount(limits.items)}. ` +
    'Make the items larger with `by`, or put a `for` around the loop.';
  throw new DesignError('limit', message, nest.levels[depth].end.source);
}
