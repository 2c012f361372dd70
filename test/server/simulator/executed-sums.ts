import type { Access, Mapping } from '../../../language/model/design.js';
import { emptyCounts } from '../../../server/simulator/counts.js';
import { Nest } from '../../../server/simulator/nest.js';
import { ReferenceSchedule } from '../../../server/simulator/reference/schedule.js';
import { touched } from '../../../server/simulator/reference/tiles.js';
import { product, type Tensor } from '../../../server/simulator/tensors/tensor.js';

/** The output, in row-major order, from just the products that the reference interpreter runs on some PE. */
export function executedSums(mapping: Mapping, tensors: readonly Tensor[]) {
  const nest = Nest.of(mapping);
  const whole = nest.sizes.map((size) => [...Array(size).keys()]);
  const { visits } = new ReferenceSchedule(nest, tensors, emptyCounts(nest)).block(0, whole);
  const executed = visits.filter(
    ({ depth, executes, droppedAt }) => depth === nest.levels.length - 1 && executes && droppedAt === undefined,
  );
  const { output, factors } = mapping.workload;
  const sums = Array<number>(product(tensors[output.tensor].shape)).fill(0);
  for (const { ranges } of executed) {
    const placesOf = (access: Access) => touched(access, tensors[access.tensor].shape, ranges);
    const operands = factors.map((factor) => placesOf(factor).map((at) => tensors[factor.tensor].valueAt(at))[0] ?? 0);
    for (const at of placesOf(output)) sums[at] += product(operands);
  }
  return { sums, count: executed.length };
}
