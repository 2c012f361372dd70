import type { MappedNetwork } from '../../language/model/design.js';
import { productClasses, slotClasses, trafficFields } from '../../language/model/result.js';
import type { KeepResult, LayerResult, MemoryResult, NetworkResult, Result } from '../../language/model/result.js';
import type { SourceRange } from '../../language/model/source.js';
import { checkTotals } from '../simulator/exactness.js';
import { totalSlots } from './describe.js';

/** A part of a layer's result, and how often it counts. */
interface Term<Part> {
  part: Part;
  repeats: number;
}

/** Adds up layers that run one after another. Throws a `DesignError` if a total would no longer be exact. */
export function networkTotals(network: MappedNetwork, layers: LayerResult[]): NetworkResult {
  const terms = layers.map((layer) => ({ part: layer, repeats: layer.repeats }));
  const byName = Object.fromEntries(layers.map((layer) => [layer.name, layer]));
  const result = { ...totalOf(network.name, terms, network), layers: byName };
  checkExact(network, result);
  return result;
}

/** Of whole layers, or of the stages of one name in them. */
function totalOf(name: string, terms: Term<Result>[], network: MappedNetwork): Result {
  const { architecture } = network;
  const { area_mm2, uses } = terms[0].part;
  const { cycles, ...sums } = sumsOf(terms, [
    'cycles',
    'schedule_cycles',
    'energy_pj',
    'compute_energy_pj',
    'static_energy_pj',
  ]);
  const slots = sumsOf(within(terms, 'slots'), slotClasses);
  const merged = <Part>(partsOf: (layer: Result) => Part[], keyOf: (part: Part) => string): Term<Part>[][] =>
    grouped(terms, partsOf, keyOf);
  const blame = merged(
    (layer) => layer.blame,
    (loss) => `${loss.class} ${loss.at} ${placeOf(loss)}`,
  );
  const loops = merged((layer) => layer.loops, placeOf);
  const memories = merged((layer) => Object.entries(layer.memories), nameOf);
  const stages = merged((layer) => Object.entries(layer.stages ?? {}), nameOf).map((group): [string, Result] => [
    nameOf(group[0].part),
    totalOf(group[0].part[1].name, within(group, 1), network),
  ]);
  return {
    name,
    workload: network.network,
    architecture: architecture.name,
    exact: terms.every(({ part }) => part.exact),
    cycles,
    ...(architecture.clockHz === undefined ? {} : { seconds: cycles / architecture.clockHz }),
    ...sums,
    ...(area_mm2 === undefined ? {} : { area_mm2 }),
    utilization: cycles === 0 ? 0 : slots.effectual / totalSlots({ slots }),
    units: largest(terms.map(({ part }) => part.units)),
    uses: sumsOf(within(terms, 'uses'), Object.keys(uses)),
    bottleneck: bottleneckOf(terms),
    products: sumsOf(within(terms, 'products'), productClasses),
    slots,
    memories: Object.fromEntries(memories.map((group) => [nameOf(group[0].part), memoryTotals(within(group, 1))])),
    blame: blame.map((group) => ({ ...group[0].part, ...sumsOf(group, ['slots']) })).sort((a, b) => b.slots - a.slots),
    loops: loops.map((group) => ({ ...group[0].part, ...sumsOf(group, ['visits', 'iterations', 'cycles']) })),
    keeps: merged((layer) => layer.keeps, placeOf).map(largestTiles),
    ...(stages.length > 0 && { stages: Object.fromEntries(stages) }),
  };
}

function memoryTotals(terms: Term<MemoryResult>[]): MemoryResult {
  const tensors = grouped(terms, (memory) => Object.entries(memory.tensors), nameOf);
  return {
    ...terms[0].part,
    peak_bits: largest(terms.map(({ part }) => part.peak_bits)),
    ...sumsOf(terms, ['cycles', 'energy_pj']),
    tensors: Object.fromEntries(
      tensors.map((group) => [nameOf(group[0].part), sumsOf(within(group, 1), trafficFields)]),
    ),
  };
}

function largestTiles(terms: Term<KeepResult>[]): KeepResult {
  const tiles = grouped(
    terms,
    (keep) => keep.tiles,
    ({ tensor }) => tensor,
  );
  return {
    ...terms[0].part,
    tiles: tiles.map((group) => ({ ...group[0].part, bits: largest(group.map(({ part }) => part.bits)) })),
  };
}

/** One short layer that waits for a memory must not make that the bottleneck of the whole. */
function bottleneckOf(terms: Term<Result>[]): Result['bottleneck'] {
  const groups = grouped(
    terms,
    (layer) => [layer],
    ({ bottleneck: { cause, at } }) => `${cause} ${at}`,
  );
  const cycles = groups.map((group) => sumsOf(group, ['cycles']).cycles);
  return groups[cycles.indexOf(largest(cycles))][0].part.bottleneck;
}

function checkExact({ name, source }: MappedNetwork, result: Result): void {
  const memories = Object.values(result.memories);
  const totals = {
    slots: totalSlots(result),
    products: result.products.dense,
    'bits moved': largest(memories.flatMap(({ tensors }) => Object.values(tensors).flatMap(Object.values<number>))),
    iterations: largest(result.loops.flatMap(({ visits, iterations }) => [visits, iterations])),
  };
  checkTotals(name, totals, 'Cost fewer layers or repeats, and multiply.', source);
}

function sumsOf<Key extends string>(
  terms: Term<Record<NoInfer<Key>, number>>[],
  keys: readonly Key[],
): Record<Key, number> {
  const sumOf = (key: Key): number => terms.reduce((sum, { part, repeats }) => sum + part[key] * repeats, 0);
  return Object.fromEntries(keys.map((key) => [key, sumOf(key)])) as Record<Key, number>;
}

function within<Whole, Key extends keyof Whole>(terms: Term<Whole>[], key: Key): Term<Whole[Key]>[] {
  return terms.map(({ part, repeats }) => ({ part: part[key], repeats }));
}

/** The parts of all the terms, by key, in the order in which the keys first appear. */
function grouped<Whole, Part>(
  terms: Term<Whole>[],
  partsOf: (whole: Whole) => Part[],
  keyOf: (part: Part) => string,
): Term<Part>[][] {
  const groups = new Map<string, Term<Part>[]>();
  for (const { part: whole, repeats } of terms) {
    for (const part of partsOf(whole)) {
      const group = groups.get(keyOf(part)) ?? [];
      group.push({ part, repeats });
      groups.set(keyOf(part), group);
    }
  }
  return [...groups.values()];
}

function largest(values: number[]): number {
  return values.reduce((a, b) => Math.max(a, b), 0);
}

function nameOf([name]: [string, unknown]): string {
  return name;
}

function placeOf({ source }: { source: SourceRange }): string {
  return `${source.line}:${source.column} ${source.file}`;
}
