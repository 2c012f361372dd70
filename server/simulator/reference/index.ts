import type { Mapping } from '../../../language/model/design.js';
import { emptyCounts, type Counts } from '../counts.js';
import { Nest } from '../nest.js';
import type { Tensor } from '../tensors/tensor.js';
import { ReferenceSchedule } from './schedule.js';
import { ReferenceTraffic } from './traffic.js';

/** The reference interpreter: what the engine must agree with, to the last count. For small cases only. */
export function interpret(mapping: Mapping, tensors: readonly Tensor[]): Counts {
  const nest = Nest.of(mapping);
  const counts = emptyCounts(nest);
  const whole = nest.sizes.map((size) => [...Array(size).keys()]);
  const { time, visits } = new ReferenceSchedule(nest, tensors, counts).block(0, whole);
  counts.scheduleCycles = time;
  new ReferenceTraffic(nest, tensors, counts).replay(visits);
  return counts;
}
