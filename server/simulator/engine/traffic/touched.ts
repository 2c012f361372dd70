import { kernel } from '../../kernel/kernel.js';
import type { Store } from '../../store.js';
import { product } from '../../tensors/tensor.js';
import { extentsOf, type Box } from '../box.js';
import { Batch, fillOffsets } from '../counting/batch.js';
import { allHoldAt, essential, guidesAmong, occupiedValues, type Condition } from '../counting/condition.js';
import { gridLayout, type Axis } from '../counting/row-layout.js';
import { wholeBlocksAlong } from '../counting/whole-blocks.js';
import { forEachValue } from '../tiles/footprint.js';
import type { Links } from './links.js';

/** Calls `mark`, perhaps more than once, for each output element that an executed product in the box adds to. */
export type TouchFinder = (box: Box, mark: (position: number) => void) => void;

/** Whether each visit of the output's last keep is sure to update every element of its tile. */
export function touchesAll(links: Links, { depth, keep }: Store): boolean {
  const { nest } = links.context;
  const [test, ...others] = essential(links.tests.slice(depth).flat().slice(links.testsBefore(depth, keep.statement)));
  if (!test) return true;
  // Every whole N:M block holds a non-zero.
  if (others.length > 0 || !test.element || test.element.ranks.some(({ padded }) => padded)) return false;
  const along = wholeBlocksAlong(nest, test.element, depth);
  return along !== undefined && !nest.indicesOf(keep.tensor).includes(along);
}

/** For boxes at `depth` that have passed the tests above it. */
export function planTouched(links: Links, depth: number): TouchFinder {
  const { context } = links;
  const { nest } = context;
  const { output } = nest.mapping.workload;
  const conditions = essential([...links.tests.slice(depth).flat(), ...context.touches(output, nest.runDepth, false)]);
  const kept = nest.indicesOf(output.tensor);
  const summed = [...new Set(conditions.flatMap(({ indices }) => indices))].filter((index) => !kept.includes(index));
  const words = product(summed.map((index) => nest.longest(depth, index))) / 64;
  const fitsKernel = words <= context.tuning.batchWords / 64 && !conditions.some(({ isSparse }) => isSparse);
  return fitsKernel ? byKernel(links, conditions, kept, summed) : byWalking(links, conditions, [...kept, ...summed]);
}

/** A row of bits over the summed indices for each output; the kernel stops at the first product in it. */
function byKernel({ context }: Links, conditions: Condition[], kept: number[], summed: number[]): TouchFinder {
  const [footprint] = context.footprints(context.nest.mapping.workload.output.tensor);
  const strides = context.nest.sizes.map((_, index) => footprint.strideOf(index));
  const origin = footprint.ranks.reduce((total, { offset, stride }) => total + offset * stride, 0);
  const order = kept.toSorted((a, b) => Math.abs(strides[b]) - Math.abs(strides[a]));
  const shapes = new Map<number, { batch: Batch; shifts: Float64Array } | { peel: number }>();

  const shapeOf = (box: Box): { batch: Batch; shifts: Float64Array } | { peel: number } => {
    const extents = extentsOf(box);
    const axisOf = (index: number): Axis => ({ index, count: extents[index], step: 1 });
    const axes = order.map(axisOf).filter(({ count }) => count > 1);
    const items = product(axes.map(({ count }) => count));
    const words = Math.ceil(product(summed.map((index) => extents[index])) / 64);
    if (items > context.tuning.batchItems || items * words > context.tuning.batchWords) return { peel: axes[0].index };
    const shifts = new Float64Array(items);
    fillOffsets(
      shifts,
      axes,
      axes.map(({ index }) => strides[index]),
    );
    return { batch: new Batch(context, conditions, axes, gridLayout(summed.map(axisOf), extents.length)), shifts };
  };

  const find: TouchFinder = (box, mark) => {
    const key = context.keys.shape(box);
    let shape = shapes.get(key);
    if (!shape) shapes.set(key, (shape = shapeOf(box)));
    if ('peel' in shape) return forEachValue(box, shape.peel, () => find(box, mark));
    const { batch, shifts } = shape;
    batch.load(box.lo);
    const { operandList, operandCount, items, layout, keys } = batch;
    const { exports, words } = kernel();
    const found = exports.findItems(operandList, operandCount, items, layout.segmentWords, keys);
    let corner = origin;
    for (const index of kept) corner += strides[index] * box.lo[index];
    for (let at = keys / 4; at < keys / 4 + found; at++) mark(corner + shifts[words[at]]);
  };
  return find;
}

/** Follows the non-zeros to each executed product, taking the indices in the order in which the nest settles them. */
function byWalking({ context }: Links, conditions: Condition[], indices: number[]): TouchFinder {
  const { nest } = context;
  const [footprint] = context.footprints(nest.mapping.workload.output.tensor);
  const settledAt = (index: number): number => nest.levels.findIndex(({ extents }) => extents[index][0] === 1);
  const order = indices.toSorted((a, b) => settledAt(a) - settledAt(b));
  const checksAt = (place: number): Condition[] =>
    conditions.filter((condition) => order.findLastIndex((index) => condition.indices.includes(index)) === place);
  const steps = order.map((index, place) => ({
    index,
    checks: checksAt(place),
    guides: guidesAmong(conditions.filter((condition) => condition.element && condition.indices.includes(index))),
  }));
  const constant = checksAt(-1);

  const walk = (place: number, box: Box, mark: (position: number) => void): void => {
    if (place === steps.length) return mark(footprint.position(box.lo));
    const { index, checks, guides } = steps[place];
    const lo = box.lo[index];
    const hi = box.hi[index];
    const occupied = occupiedValues(guides, box, index, hi - lo);
    const count = occupied?.length ?? hi - lo;
    for (let at = 0; at < count; at++) {
      if (occupied && at > 0 && occupied[at] === occupied[at - 1]) continue;
      box.lo[index] = occupied ? occupied[at] : lo + at;
      box.hi[index] = box.lo[index] + 1;
      if (allHoldAt(checks, box)) walk(place + 1, box, mark);
      context.tick();
    }
    box.lo[index] = lo;
    box.hi[index] = hi;
  };
  return (box, mark) => (allHoldAt(constant, box) ? walk(0, box, mark) : undefined);
}
