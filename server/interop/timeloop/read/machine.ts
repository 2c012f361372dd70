import type { Compute, Level, Machine, Mesh, Part } from '../spec.js';
import { checkDistinct, excerpt, keyword, refuse, type Node, type Notes } from '../yaml/node.js';
import type { Scope } from '../yaml/scope.js';
import type { Component, Components } from './components.js';

const DEFAULT_WORD_BITS = 16;
const WIDEST_WORD = 4096;

/** Attributes that change no count, here or in Timeloop, when they have these values. */
const harmless = new Map([
  ['version', /./],
  ['min_utilization', /^0(\.0*)?$/],
  ['allow_overbooking', /^false$/i],
  ['has_power_gating', /^false$/i],
  ['reduction_supported', /^(true|yes)$/i],
  ['compression_supported', /^true$/i],
  ['decompression_supported', /^true$/i],
]);

/** A component's own attributes, and those of the containers around it. */
class Attributes {
  constructor(private readonly scope: Scope) {}

  find(keywords: string[]): { node: Node; scope: Scope } | undefined {
    // The outermost scope holds the variables, which are no attributes.
    for (const scope of this.scope.chain().slice(0, -1)) {
      const node = scope.map?.get(...keywords);
      if (node) return { node, scope };
    }
    return undefined;
  }

  whole(keywords: string[], least = 1): number | undefined {
    const found = this.find(keywords);
    return found?.scope.whole(found.node, least);
  }

  number(keywords: string[], least = 0): number | undefined {
    const found = this.find(keywords);
    return found?.scope.number(found.node, least);
  }

  /** timeloopfe writes no limit as infinity. */
  limit(keywords: string[]): number | undefined {
    const found = this.find(keywords);
    return !found || /^\.?inf$/i.test(found.node.text) ? undefined : found.scope.positive(found.node);
  }
}

export function readMachine({ name, list, shared }: Components, place: Node, notes: Notes): Machine {
  checkDistinct(list, 'components');
  const unit =
    list.find(({ kind }) => kind === 'compute') ??
    refuse(place, 'The architecture has no compute unit, of a class such as intmac.');
  const after = list.at(list.indexOf(unit) + 1);
  if (after)
    refuse(
      after.place,
      `${excerpt(after.name)} comes after the compute unit ${excerpt(unit.name)}, which must be last.`,
    );
  if (!list.some(({ kind }) => kind === 'storage')) refuse(place, 'The architecture has no storage level.');

  let outer: Mesh = { x: 1, y: 1 };
  const parts = list.map((component): Part => {
    const mesh = meshOf(component, outer);
    const fanIn = { x: mesh.x / outer.x, y: mesh.y / outer.y };
    outer = mesh;
    return { name: component.name, place: component.place, arrayName: component.arrayName, fanIn };
  });
  const levels = list.slice(0, -1).map((component, position) => readLevel(component, parts[position], notes));
  const attributes = new Attributes(unit.attributes);
  const compute: Compute = {
    ...parts[levels.length],
    energyPj: attributes.number(['energy']),
    areaUm2: attributes.number(['area']),
  };
  const periods = list.map((each) => new Attributes(each.attributes).limit(['global_cycle_seconds']));
  for (const map of [...shared, ...list.filter(({ kind }) => kind !== 'dummy').map((each) => each.attributes.map)]) {
    if (map) noteUnread(map, notes);
  }
  return { name, place, levels, compute, cycleSeconds: periods.find((period) => period !== undefined) };
}

function noteUnread(attributes: Node, notes: Notes): void {
  for (const entry of attributes.entries) {
    if (entry.value.isText && harmless.get(keyword(entry.key))?.test(entry.value.text)) entry.isRead = true;
  }
  notes.unread(attributes);
}

/** Meshes count across the whole design. */
function meshOf({ name, place, mesh: given, instances: copies, attributes: scope }: Component, outer: Mesh): Mesh {
  const attributes = new Attributes(scope);
  const [x, y] = given ? [given.x, given.y] : [attributes.whole(['meshx']), attributes.whole(['meshy'])];
  const stated = given ? undefined : attributes.whole(['instances']);
  const instances = stated ?? (copies === 1 && x && y ? x * y : copies);
  if (!Number.isSafeInteger(instances)) refuse(place, `${excerpt(name)} has too many instances.`);
  const width = x ?? instances / (y ?? outer.y);
  const mesh = { x: width, y: y ?? instances / width };
  if (instances % (outer.x * outer.y) !== 0) {
    refuse(
      place,
      `${excerpt(name)} has ${instances} instances, ` +
        `which the ${outer.x * outer.y} of the level above cannot share evenly.`,
    );
  }
  if (mesh.x * mesh.y !== instances || mesh.x % outer.x !== 0 || mesh.y % outer.y !== 0) {
    const above = `the ${outer.x} x ${outer.y} of the level above`;
    refuse(
      place,
      `The meshX and meshY of ${excerpt(name)} must multiply to its ${instances} instances, ` +
        `and be multiples of ${above}.`,
    );
  }
  return mesh;
}

function readLevel({ kind, meshOf, peers, attributes: scope }: Component, part: Part, notes: Notes): Level {
  const attributes = new Attributes(scope);
  const name = excerpt(part.name);
  const isDummy = kind === 'dummy';
  const statedBits = attributes.whole(['word_bits', 'word_width', 'datawidth']);
  const wordBits = statedBits ?? DEFAULT_WORD_BITS;
  if (wordBits > WIDEST_WORD) refuse(part.place, `The words of ${name} are wider than ${WIDEST_WORD} bits.`);
  if (!statedBits && !isDummy)
    notes.add(part.place, `${name} has no 'datawidth', so its words have Timeloop's ${wordBits} bits.`);

  const width = attributes.whole(['width', 'memory_width', 'data_storage_width']);
  const statedCluster = attributes.whole(['cluster_size']);
  const fitting = (others: number): number => Math.max(1, Math.floor((width ?? 0) / wordBits / others));
  const block = attributes.whole(['block_size', 'n_words']) ?? fitting(statedCluster ?? 1);
  const cluster = statedCluster ?? fitting(block);
  const depth = attributes.whole(['depth', 'memory_depth', 'data_storage_depth'], 0);
  const kibibytes = attributes.number(['sizekb']);
  const size =
    attributes.whole(['entries'], 0) ??
    (depth === undefined ? kibibytes && (kibibytes * 8192) / wordBits : depth * block);
  const buffering = attributes.number(['multiple_buffering'], 1) ?? 1;
  if (!Number.isSafeInteger(Math.floor((size ?? 0) * wordBits)))
    refuse(part.place, `${name} is too large: its bits must stay below 2^53.`);
  if (buffering > 1 && size)
    notes.add(
      attributes.find(['multiple_buffering'])?.node ?? part.place,
      `Multiple buffering leaves tiles 1/${buffering} of ${name}, which is the size that it gets.`,
    );

  const metadata =
    (attributes.whole(['metadata_storage_depth'], 0) ?? 0) * (attributes.whole(['metadata_storage_width'], 0) ?? 0);
  const both = attributes.limit(['bandwidth']);
  const energy = attributes.number(['vector_access_energy']);
  const clusterArea = attributes.number(['cluster_area']);
  return {
    ...part,
    isDummy,
    meshOf,
    peers,
    wordBits,
    wordBitsOf: new Map(),
    accessBits: wordBits * block * cluster,
    words: size === undefined ? undefined : Math.floor(size / buffering),
    metadataBits: metadata > 0 ? Math.floor(metadata / buffering) : undefined,
    metadataWordBits: attributes.whole(['metadata_datawidth', 'metadata_word_bits'], 0) ?? 0,
    bandwidths: {
      shared: attributes.limit(['shared_bandwidth']),
      read: attributes.limit(['read_bandwidth']) ?? (both && both / 2),
      write: attributes.limit(['write_bandwidth']) ?? (both && both / 2),
    },
    readPj: energy,
    writePj: energy,
    areaUm2: clusterArea && clusterArea / cluster,
  };
}
