import { formatCount } from '../../language/format.js';
import type { MappedNetwork } from '../../language/model/design.js';
import { productClasses, slotClasses, trafficFields } from '../../language/model/result.js';
import type { KeepResult, LayerResult, MemoryResult, NetworkResult, Result } from '../../language/model/result.js';
import type { SourceRange } from '../../language/model/source.js';
import { DesignError } from '../simulator/design-error.js';

/** A part of a layer's result, and how often it counts. */
interface Term<Part> {
  part: Part;
  repeats: number;
}

/** Adds up layers that run one after another. Throws a `DesignError` if a total would no longer be exact. */
export function networkTotals(network: MappedNetwork, layers: LayerResult[]): NetworkResult {
  const terms = layers.map((layer) => ({ part: layer, repeats: layer.repeats }));
  const { name, architecture } = network;
  const { units } = layers[0];
  const { cycles, ...sums } = sumsOf(terms, ['cycles', 'schedule_cycles', 'energy_pj', 'compute_energy_pj']);
  const slots = sumsOf(within(terms, 'slots'), slotClasses);
  const merged = <Part>(partsOf: (layer: Result) => Part[], keyOf: (part: Part) => string): Term<Part>[][] =>
    grouped(terms, partsOf, keyOf);
  const blame = merged(
    (layer) => layer.blame,
    (loss) => `${loss.class} ${loss.at} ${placeOf(loss)}`,
  );
  const loops = merged((layer) => layer.loops, placeOf);
  const memories = merged((layer) => Object.entries(layer.memories), nameOf);
  const result: NetworkResult = {
    name,
    workload: network.network,
    architecture: architecture.name,
    exact: layers.every(({ exact }) => exact),
    cycles,
    ...(architecture.clockHz === undefined ? {} : { seconds: cycles / architecture.clockHz }),
    ...sums,
    utilization: cycles === 0 ? 0 : slots.effectual / (units * cycles),
    units,
    bottleneck: bottleneckOf(terms),
    products: sumsOf(within(terms, 'products'), productClasses),
    slots,
    memories: Object.fromEntries(memories.map((group) => [nameOf(group[0].part), memoryTotals(within(group, 1))])),
    blame: blame.map((group) => ({ ...group[0].part, ...sumsOf(group, ['slots']) })).sort((a, b) => b.slots - a.slots),
    loops: loops.map((group) => ({ ...group[0].part, ...sumsOf(group, ['visits', 'iterations', 'cycles']) })),
    keeps: merged((layer) => layer.keeps, placeOf).map(largestTiles),
    layers: Object.fromEntries(layers.map((layer) => [layer.name, layer])),
  };
  checkExact(network, result);
  return result;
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
  const bitsOf = (tile: number): number => largest(terms.map(({ part }) => part.tiles[tile].bits));
  return { ...terms[0].part, tiles: terms[0].part.tiles.map((tile, place) => ({ ...tile, bits: bitsOf(place) })) };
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

/** No term is negative, so a sum that ends below 2^53 was never rounded on the way. */
function checkExact({ name, source }: MappedNetwork, result: Result): void {
  const memories = Object.values(result.memories);
  const totals = {
    slots: result.units * result.cycles,
    products: result.products.dense,
    'bits moved': largest(memories.flatMap(({ tensors }) => Object.values(tensors).flatMap(Object.values<number>))),
    iterations: largest(result.loops.flatMap(({ visits, iterations }) => [visits, iterations])),
  };
  for (const [noun, total] of Object.entries(totals)) {
    if (total <= Number.MAX_SAFE_INTEGER) continue;
    const message =
      `${name} has about ${total.toPrecision(2)} ${noun}, and counts are exact only up to ` +
      `${formatCount(Number.MAX_SAFE_INTEGER)}. Cost fewer layers or repeats, and multiply.`;
    throw new DesignError('limit', message, source);
  }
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
