import type { Mapping, Unit } from '../../../../language/model/design.js';
import type { Mesh } from '../spec.js';
import { numberText } from '../write/layout.js';
import type { FlatKeep, FlatLoop } from './flat-nest.js';
import { parallelsOf, type ExportedLevel } from './hierarchy.js';
import type { Optimizations } from './optimizations.js';
import type { ExportedProblem } from './problem.js';
import type { ExportedRank } from './ranks.js';

export interface Exported {
  mapping: Mapping;
  problem: ExportedProblem;
  levels: ExportedLevel[];
  unit: Unit;
  unitMesh: Mesh;
  optimizations: Optimizations;
  ranks: Map<FlatKeep, ExportedRank[]>;
  /** An import would otherwise lift some keeps out of their loops. */
  pinsKeeps?: true;
}

/** An input in the tree form, which Timeloop's own programs read. Undefined values are not written. */
export function sectionsOf(exported: Exported): object {
  const { mapping, problem, levels } = exported;
  const widths = levels.flatMap((level): [string, object][] => {
    const wider = level.keeps.filter((keep) => bitsOf(mapping, keep) !== datawidthOf(mapping, level));
    const named = wider.map((keep): [string, number] => [
      mapping.workload.tensors[keep.tensor].name,
      bitsOf(mapping, keep),
    ]);
    return wider.length > 0 ? [[level.name, Object.fromEntries(named)]] : [];
  });
  const recorded = {
    pin_keeps: exported.pinsKeeps,
    word_bits: ifAny(widths) && Object.fromEntries(widths),
    draws: ifAny(problem.draws) && Object.fromEntries(problem.draws),
  };
  return {
    problem: problem.section,
    architecture: architectureOf(exported),
    mapping: levels.flatMap((level) => directivesOf(exported, level)),
    sparse_optimizations: optimizationsOf(exported),
    ...tablesOf(exported),
    lacuna: Object.values(recorded).some(Boolean) ? recorded : undefined,
  };
}

function ifAny<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

export function bitsOf({ workload }: Mapping, { format, tensor }: FlatKeep): number {
  return format.wordBits ?? workload.tensors[tensor].wordBits ?? 8;
}

/** The narrowest word, so that what fits here fits in Timeloop. */
export function datawidthOf(mapping: Mapping, { keeps }: ExportedLevel): number {
  return keeps.length > 0 ? Math.min(...keeps.map((keep) => bitsOf(mapping, keep))) : 1;
}

function architectureOf({ mapping, levels, unit, unitMesh, ranks }: Exported): object {
  const component = (name: string, kind: string, { x, y }: Mesh, attributes: object): object => ({
    name: x * y > 1 ? `${name}[0..${x * y - 1}]` : name,
    class: kind,
    attributes: { ...attributes, ...(x * y > 1 && { meshX: x, meshY: y }) },
  });
  const local = levels.map((level) => {
    const { name, memory, mesh, keeps } = level;
    if (!memory) return component(name, 'dummy_storage', mesh, { depth: 1, width: 1, datawidth: 1 });
    const datawidth = datawidthOf(mapping, level);
    const inWords = (bits: number | undefined): number | undefined => bits && bits / datawidth;
    const metadataWords = keeps
      .flatMap((keep) => ranks.get(keep) ?? [])
      .flatMap((rank) => [rank.metadata_word_bits, rank.payload_word_bits]);
    // Timeloop widens a word of metadata until it divides the storage.
    const metadataWidth = metadataWords.filter((bits) => bits > 0).reduce(leastMultiple, 1);
    return component(name, memory.sizeBits === undefined ? 'DRAM' : 'SRAM', mesh, {
      depth: memory.sizeBits && Math.floor(memory.sizeBits / datawidth),
      width: datawidth,
      datawidth,
      block_size: 1,
      shared_bandwidth: inWords(memory.bandwidth),
      read_bandwidth: inWords(memory.readBandwidth),
      write_bandwidth: inWords(memory.writeBandwidth),
      ...(metadataWords.length > 0 && {
        metadata_storage_width: metadataWidth,
        metadata_storage_depth: memory.sizeBits && Math.ceil(memory.sizeBits / metadataWidth),
      }),
      ...(ranks.size > 0 && { compression_supported: true, decompression_supported: true }),
    });
  });
  const { name, clockHz } = mapping.architecture;
  const operandBits = mapping.workload.factors.map(({ tensor }) => mapping.workload.tensors[tensor].wordBits ?? 8);
  const compute = component(unit.name, 'intmac', unitMesh, { datawidth: Math.max(...operandBits) });
  return {
    version: 0.3,
    subtree: [{ name, attributes: clockHz && { global_cycle_seconds: 1 / clockHz }, local: [...local, compute] }],
  };
}

function leastMultiple(a: number, b: number): number {
  let multiple = a;
  while (multiple % b !== 0) multiple += a;
  return multiple;
}

function directivesOf(
  { mapping, problem }: Exported,
  { name: target, keeps, temporal, spatial }: ExportedLevel,
): object[] {
  const { letters, accesses } = problem;
  const loopsOf = (loops: FlatLoop[]): object => {
    const factors = letters.map((letter, index) => {
      const { bound = 1, last = 1 } = loops.find((loop) => loop.index === index) ?? {};
      return `${letter}=${bound}${last === bound ? '' : `,${last}`}`;
    });
    const order = new Set([...loops.toReversed().map(({ index }) => letters[index]), ...letters]);
    return { factors: factors.join(' '), permutation: [...order].join('') };
  };
  const names = (isKept: boolean): string[] =>
    accesses
      .filter(({ tensor }) => keeps.some((keep) => keep.tensor === tensor) === isKept)
      .map(({ tensor }) => mapping.workload.tensors[tensor].name);
  const split = spatial.filter(({ parallel }) => parallel === parallelsOf(spatial).at(-1)).length;
  return [
    { target, type: 'bypass', keep: names(true), bypass: names(false) },
    { target, type: 'temporal', ...loopsOf(temporal) },
    ...(spatial.length > 0 ? [{ target, type: 'spatial', ...loopsOf(spatial), split }] : []),
  ];
}

function optimizationsOf({ mapping, levels, unit, optimizations, ranks }: Exported): object | undefined {
  const targets: object[] = levels.flatMap(({ name, keeps }) => {
    const formats = keeps
      .filter((keep) => ranks.has(keep))
      .map((keep) => ({ name: mapping.workload.tensors[keep.tensor].name, ranks: ranks.get(keep) }));
    const actions = optimizations.actions
      .filter(({ keep }) => keeps.includes(keep))
      .map(({ type, target, conditions }) => ({ type, options: [{ target, condition_on: conditions }] }));
    if (formats.length + actions.length === 0) return [];
    return [
      { name, representation_format: ifAny(formats) && { data_spaces: formats }, action_optimization: ifAny(actions) },
    ];
  });
  if (optimizations.types.length > 0)
    targets.push({ name: unit.name, compute_optimization: optimizations.types.map((type) => ({ type })) });
  return ifAny(targets) && { targets };
}

/** Every part gets a table, or Timeloop would put in estimates of its own. */
function tablesOf({ mapping, levels, unit }: Exported): object {
  const path = (name: string): string => `${mapping.architecture.name}.${name}`;
  const rounded = (value: number): number => Number(numberText(value));
  const table = (name: string, energies: Record<string, number>, leak = 0): object => ({
    name: path(name),
    actions: Object.entries({ ...energies, leak }).map(([action, energy]) => ({
      name: action,
      energy: rounded(energy),
    })),
  });
  const energies = levels.map((level) => {
    const { readPjPerBit = 0, writePjPerBit = 0, staticPjPerCycle } = level.memory ?? {};
    const [read, write] = [readPjPerBit, writePjPerBit].map((pj) => pj * datawidthOf(mapping, level));
    return table(level.name, { read, write, update: write }, staticPjPerCycle);
  });
  const parts = [...levels.flatMap(({ memory }) => memory ?? []), unit];
  const areas = parts.flatMap(({ name, areaMm2 }) =>
    areaMm2 ? [{ name: path(name), area: rounded(areaMm2 * 1e6) }] : [],
  );
  return {
    ERT: {
      version: 0.3,
      tables: [
        ...energies,
        table(unit.name, { mac_random: unit.energyPj, compute: unit.energyPj }, unit.staticPjPerCycle),
      ],
    },
    ART: ifAny(areas) && { version: 0.3, tables: areas },
  };
}
