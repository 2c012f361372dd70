import { scopeLength } from '../../language/model/field-path.js';
import type {
  MemoryResult,
  ProductClass,
  Result,
  RoundFigure,
  SlotClass,
  TensorTraffic,
} from '../../language/model/result.js';
import { slotMeanings } from '../evaluation/describe.js';

/** By the keyword that starts a statement or a clause. */
const keywords: Record<string, string> = {
  import: "Makes another file's declarations available. Its mappings are costed only if an expectation reads them.",
  workload: 'What to compute: indices, tensors and one or more products.',
  index: 'An index counts from 0 up to, but not including, its size.',
  tensor: 'A tensor has a shape, a type that sets the bits of a word, and data. Formulas can read its values.',
  compute: 'For every combination of the indices, the factors are multiplied and added to the output.',
  let: 'Defines a scalar, a function or a tensor by a formula. Working it out costs the design nothing.',
  where: 'Leaves out of the reduction the terms for which this is 0.',
  and: '1 if neither side is 0, else 0. The right side is worked out only if the left is not 0.',
  or: '1 if either side is not 0, else 0. The right side is worked out only if the left is 0.',
  format: 'Gives a format a name and parameters, for use after `as`.',
  architecture: 'The hardware: memories and units, repeated by arrays.',
  clock: 'Cycles per second. It gives results in seconds, and allows bandwidths per second.',
  array: 'Repeats its contents along each axis. A `parallel` deals items to the PEs along the axes that it names.',
  mapping: 'A loop nest that runs a workload on an architecture.',
  for: 'Cuts the ranges of its indices into pieces, and visits them one after another, the first index outermost.',
  parallel: 'Cuts the ranges of its indices into items, deals them to the PEs of its axes, and waits for them all.',
  by: 'The length of a piece, not their number. It need not divide the range: the last piece is then shorter.',
  balance: 'The policy that deals the items to the PEs; `blocks` if absent.',
  slack: 'Lets a PE, or a unit of an `overlap`, work this many pieces of the surrounding `for` ahead of the slowest.',
  skip: 'Leaves out the rest of the block, its time included, when any of these tiles is all zeros.',
  gate: 'When any of these tiles is all zeros, the rest of the block takes its time, but no energy and no traffic.',
  takes: 'Sets the cycles of this block, rounded up. What goes beyond `body` is overhead for every unit under it.',
  keep: "Holds each tensor's tile, the elements that the present ranges reach, in the memory until the block ends.",
  as: 'The format in which this memory stores the tile; `dense` if absent.',
  buffered: 'Sets aside room for so many tiles, and times their transfers. Waiting for one is a stall.',
  use: 'Charges uses of a unit in each visit of the block: energy, but no time and no product.',
  stage: 'The nest of one named product. Stages follow each other, unless they stand in an `overlap`.',
  after: 'The stage starts only once these have finished the same iteration.',
  overlap: 'Its stages work at the same time. Those on one unit take turns.',
  run: 'Computes one product in one cycle. It holds nothing, so each operand comes from its last `keep` every time.',
  network: 'Layers that run one after another.',
  layer: 'One workload of a network, with its arguments.',
  times: 'How often the layer is run.',
  cost: 'Costs every layer of a network with the mapping that is written for its workload, and adds them up.',
  sweep: 'Costs a mapping or a `cost` for every combination of some values. `lacuna sweep` or its lens runs it.',
  vary: 'Each point of the sweep takes one of these values, in every mapping that has this parameter.',
  average: 'Each point is repeated with each of these values. Its figures are the mean, with the spread.',
  collect: 'A figure of each point. Here it reads the mappings as declared; in the sweep, with the values of a point.',
  expect: 'A claim about results. `lacuna check` fails if it does not hold.',
  within: 'The deviation that `==` allows, as a share of the right side unless it is `absolute`.',
  absolute: 'The deviation after `within` is an amount, not a share of the right side.',
  differs: 'Marks a known difference, and gives its likely cause. It is reported, but fails no run.',
};

export const REDUCTION_MEANING =
  'Takes one term for each value of these variables. An index without `<` has its own range.';

export const TRAFFIC_MEANING =
  'Reads go inwards, and fills come from the `keep` before. Updates are new sums from further in, and drains are ' +
  'sums that leave outwards. All are words, over all instances.';

type Figures<Record> = { [Key in keyof Record]-?: NonNullable<Record[Key]> extends number ? Key : never }[keyof Record];

const resultFields: Record<Figures<Result> | 'repeats', string> = {
  cycles: 'The length of the run, in cycles: that of the loops, or of the slowest memory if that is longer.',
  schedule_cycles: 'The cycles of the loops alone, before bandwidth is counted.',
  seconds: 'The length of the run at the clock, in seconds.',
  energy_pj: 'The energy of the uses of units, of every bit read or written, and of static power, in picojoules.',
  compute_energy_pj: 'The energy of the executed products and of what `use` charges, in picojoules.',
  static_energy_pj: 'The energy that all parts draw over the run, used or not, in picojoules.',
  area_mm2: 'The area of all instances of all parts, in square millimetres.',
  utilization: 'The share of all slots that compute an effectual product, from 0 to 1.',
  units: 'The instances of the units that are run, used or not.',
  repeats: "How often the network runs this layer. A layer's other figures are for one run.",
};

const productFields: Record<ProductClass, string> = {
  dense: 'All combinations of index values, padding included.',
  effectual: 'Products that are executed on non-zeros alone, for an output that is not padding.',
  executed: 'Products that are neither skipped nor gated.',
  gated: 'Products that are not skipped, but lie under a `gate` that applies.',
  skipped: 'Products that a `skip` removes.',
};

const memoryFields: Record<Figures<MemoryResult>, string> = {
  instances: 'The copies of the memory: one for each PE of the arrays around it.',
  size_bits: 'What one instance can hold, in bits.',
  peak_bits: 'The most that one instance holds at a time, in bits, metadata included.',
  cycles: 'The cycles that the busiest instance needs for its bits; 0 if its bandwidth is unlimited.',
  energy_pj: 'The energy of every bit that its instances read or write, in picojoules.',
};

const trafficFields: Record<keyof TensorTraffic | 'tile_bits', string> = {
  tile_bits: 'The largest tile of the tensor in one instance, in bits, metadata included.',
  reads: 'Words that the memory sends inwards, or reads to add to, over all instances.',
  fills: 'Words that the memory receives from the `keep` before, over all instances.',
  updates: 'New values of the output that the memory receives from further in, in words, over all instances.',
  drains: 'Words of the output that leave the memory for the `keep` before, over all instances.',
  read_bits: 'The bits of reads and drains, metadata included, over all instances.',
  write_bits: 'The bits of fills and updates, metadata included, over all instances.',
  metadata_read_bits: 'The bits of reads and drains that are not words: masks, counts, coordinates and pointers.',
  metadata_write_bits: 'The bits of fills and updates that are not words: masks, counts, coordinates and pointers.',
};

const ROUND_MEANING =
  'A round is one visit of the outermost `parallel`, with any work. Its overhead is the time of its slowest PE over ' +
  'the mean of its PEs, minus 1.';

const roundFields: Record<RoundFigure, string> = {
  median: 'The median overhead of all rounds.',
  mean: 'The mean overhead of all rounds, of which each counts once.',
  p90: 'The 90th percentile of the overheads of all rounds.',
  p99: 'The 99th percentile of the overheads of all rounds.',
  max: 'The largest overhead of any round.',
};

export function keywordMeaning(keyword: string): string[] {
  return lookUp(keywords, keyword);
}

/** None if the path does not lead to a number. */
export function fieldMeaning(path: string[]): string[] {
  const [group, member, field, , figure] = path.slice(scopeLength(path));
  if (group === 'tensors') return member ? ['A tensor or a scalar of the mapping. It needs no simulation.'] : [];
  if (group === 'uses') return member ? ['The products that the unit executes, plus what `use` charges it.'] : [];
  if (group === 'round_overhead') return lookUp(roundFields, member).map((meaning) => `${meaning} ${ROUND_MEANING}`);
  if (group === 'products') return lookUp(productFields, member);
  if (group === 'memories') return field === 'tensors' ? lookUp(trafficFields, figure) : lookUp(memoryFields, field);
  if (group !== 'slots') return lookUp(resultFields, group);
  const slots: Record<SlotClass, string> = slotMeanings;
  return lookUp(slots, member).map((meaning) => `Slots, each one cycle of one unit, of this class: ${meaning}.`);
}

function lookUp(table: Record<string, string>, key: string | undefined): string[] {
  return key !== undefined && Object.hasOwn(table, key) ? [table[key]] : [];
}
