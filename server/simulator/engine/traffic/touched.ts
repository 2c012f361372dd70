import { kernel } from '../../kernel/kernel.js';
import type { Store } from '../../store.js';
import { product } from '../../tensors/tensor.js';
import { extentsOf, type Box } from '../box.js';
import { Batch, fillOffsets } from '../counting/batch.js';
import { essential, footprintsOf, type Condition } from '../counting/condition.js';
import { gridLayout, type Axis } from '../counting/rows.js';
import { wholeBlocksAlong } from '../counting/whole-blocks.js';
import { forEachValue } from '../tiles/footprint.js';
import { CohortWalk } from './cohort-walk.js';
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
  return fitsKernel ? byKernel(links, conditions, kept, summed) : byWalking(links, depth);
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

/** Follows the non-zeros to each executed product. */
function byWalking(links: Links, depth: number): TouchFinder {
  const { context } = links;
  const { runDepth, mapping } = context.nest;
  const [footprint] = context.footprints(mapping.workload.output.tensor);
  let report: (position: number) => void;
  const walk = new CohortWalk(context, {
    levels: links.walkLevels(runDepth, [], () => false),
    dependence: context.dependence(footprintsOf(links.tests.flat())).including(footprint.indices),
    warmUps: 0,
    actions: [
      {
        depth: runDepth,
        after: links.tests[runDepth].length,
        run(members) {
          const position = members.length > 0 ? footprint.position(members[0].box.lo) : -1;
          if (position >= 0) report(position);
        },
      },
    ],
  });
  return (box, mark) => {
    report = mark;
    walk.run(depth, box);
  };
}
