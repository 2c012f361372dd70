import type { Design, Layer, MappedNetwork, Mapping } from '../../../language/model/design.js';
import { isOpen, type OpenMapping } from '../../../language/model/holes.js';
import type { Diagnostic } from '../../../language/model/source.js';
import { DesignError } from '../../simulator/design-error.js';
import { simulationKey } from '../../simulator/index.js';
import { sum } from '../../simulator/totals.js';
import { fill } from './fill.js';
import type { Finalist } from './ledger.js';
import { Mapper, type Terms, type Workers } from './mapper.js';
import { compareBy, totalOf, type Figures } from './objective.js';
import { Space, type Candidate } from './space.js';

export type Subject = OpenMapping | MappedNetwork;

/** What was found for a mapping, or for the layers of a `cost` that have one shape. */
export interface Found {
  space: Space;
  layers: Layer[];
  /** Best first, and at least one. Figures are exact; for layers they are the sum, with repeats. */
  finalists: Finalist[];
  bound?: Figures;
  isOptimal: boolean;
  estimated: number;
  valid: number;
  confirmed: number;
}

export interface SearchOutcome {
  subject: Subject;
  /** Empty if there is a fault. */
  found: Found[];
  fault?: Diagnostic;
}

export interface SearchProgress {
  fraction: number;
  /** The mapping or layer in hand. */
  name: string;
  best?: Figures;
}

/** How many of the first layer's finalists are costed on the other layers of its shape, if that many fit them. */
const SHARED_FINALISTS = 3;
const REPORT_MS = 100;

/** The open `cost` statements, after the open mappings that are not just there to serve them. */
export function openSubjectsOf({ open }: Design): Subject[] {
  const { mappings = [], networks = [] } = open ?? {};
  const serving = networks.flatMap(({ layers }) => layers.map(({ mapping }) => mapping.name));
  return [...mappings.filter(({ name }) => !serving.includes(name)), ...networks];
}

/** Searches one after another. They share the seconds, and each has the trials. */
export async function search(
  subjects: Subject[],
  workers: Workers,
  terms: Terms,
  onProgress?: (progress: SearchProgress) => void,
): Promise<SearchOutcome[]> {
  const groups = subjects.map((subject) => ('layers' in subject ? layersByShape(subject) : [[]]));
  const total = groups.flat().length;
  const endAt = performance.now() + 1000 * (terms.seconds ?? Infinity);
  const outcomes: SearchOutcome[] = [];
  let done = 0;
  for (const [place, subject] of subjects.entries()) {
    const found: Found[] = [];
    try {
      for (const layers of groups[place]) {
        const mapping = (layers.at(0)?.mapping ?? subject) as OpenMapping;
        checkSearchable(mapping, subject, terms);
        const seconds = Math.max(0, endAt - performance.now()) / 1000 / (total - done);
        const mapper = new Mapper(mapping, workers, { ...terms, seconds });
        const before = done++;
        const name = layers.at(0)?.name ?? subject.name;
        const report = (): void =>
          onProgress?.({ fraction: (before + mapper.fraction) / total, name, best: mapper.ledger.finalists.at(0) });
        const timer = setInterval(report, REPORT_MS);
        await mapper.run().finally(() => clearInterval(timer));
        found.push(await foundBy(mapper, layers, workers, terms));
      }
      outcomes.push({ subject, found });
    } catch (error) {
      if (!(error instanceof DesignError)) throw error;
      const layer = groups[place][found.length].at(0);
      const message = (layer ? `In layer ${layer.name}: ` : '') + error.diagnostic.message;
      outcomes.push({ subject, found: [], fault: { ...error.diagnostic, message } });
    }
  }
  return outcomes;
}

/** What a layer, or the mapping itself, becomes. */
export function filledWith({ space }: Found, candidate: Candidate, layer?: Layer): Mapping {
  return fill(layer ? new Space(layer.mapping as OpenMapping) : space, candidate);
}

function checkSearchable(mapping: OpenMapping, subject: Subject, { objective }: Terms): void {
  const { memories, units, name } = mapping.architecture;
  const energies = [
    ...memories.flatMap((memory) => [memory.readPjPerBit, memory.writePjPerBit, memory.staticPjPerCycle]),
    ...units.flatMap((unit) => [unit.energyPj, unit.staticPjPerCycle]),
  ];
  if (objective !== 'cycles' && !energies.some(Boolean)) {
    const message = `No part of ${name} has an energy, so all candidates would tie. Give some, or search for cycles.`;
    throw new DesignError('hole', message, subject.source);
  }
  if (mapping.nestOf) {
    const message = `${mapping.name} is a variant. To search a network, put the open mapping itself after 'with'.`;
    throw new DesignError('hole', message, subject.source);
  }
}

/** Layers have one shape if they differ in nothing but their tensors' elements. */
function layersByShape({ layers }: MappedNetwork): Layer[][] {
  const groups = new Map<string, Layer[]>();
  for (const layer of layers) {
    if (!isOpen(layer.mapping)) continue;
    const { name, body, holes, workload } = layer.mapping;
    const tensors = workload.tensors.map(({ shape, wordBits }) => [shape, wordBits]);
    const key = JSON.stringify([name, body, holes, { ...workload, tensors }]);
    groups.set(key, [...(groups.get(key) ?? []), layer]);
  }
  return [...groups.values()];
}

async function foundBy(mapper: Mapper, layers: Layer[], workers: Workers, terms: Terms): Promise<Found> {
  const { space, ledger, bound, isOptimal } = mapper;
  if (ledger.finalists.length === 0) {
    terms.stop?.throwIfAborted();
    const { code, message, source } = ledger.whyNothingFits();
    throw new DesignError(code, message, source);
  }
  const { finalists, estimated, valid, confirmed } = ledger;
  const found = { space, layers, finalists, bound, isOptimal, estimated, valid, confirmed };
  if (layers.length === 0) return found;

  const key = simulationKey(space.mapping);
  const others = layers.filter(({ mapping }) => simulationKey(mapping) !== key);
  const repeats = sum(layers.filter((layer) => !others.includes(layer)).map((layer) => layer.repeats));
  const times = ({ cycles, energy }: Figures, count: number): Figures => ({
    cycles: cycles * count,
    energy: energy * count,
  });
  const shared: Finalist[] = [];
  let fault: Diagnostic | undefined;
  for (const { candidate, ...own } of finalists) {
    if (shared.length === SHARED_FINALISTS) break;
    const order = { candidates: [candidate], limitMs: Infinity };
    const verdicts = await Promise.all(
      others.map(({ mapping }) => workers.perform(mapping as OpenMapping, 'confirm', order)),
    );
    const parts = verdicts.flatMap(([verdict], at) => {
      if (verdict && 'fault' in verdict) fault ??= verdict.fault;
      return verdict && 'figures' in verdict ? [times(verdict.figures, others[at].repeats)] : [];
    });
    if (parts.length < others.length) continue;
    shared.push({ candidate, ...totalOf([...parts, times(own, repeats)]) });
  }
  if (shared.length === 0) {
    const message = `Nothing that was found for it also fits the other layers of its shape: ${fault?.message}`;
    throw new DesignError('nothing-fits', message, fault?.source ?? space.mapping.source);
  }
  const bounds = await Promise.all(
    others.map(async ({ mapping, repeats: count }) => {
      const other = await workers.perform(mapping as OpenMapping, 'bound', { limitMs: mapper.limitMs });
      return other && times(other, count);
    }),
  );
  const known = [bound && times(bound, repeats), ...bounds].filter((each) => each !== undefined);
  return {
    ...found,
    finalists: shared.sort(compareBy(terms.objective)),
    bound: known.length > others.length ? totalOf(known) : undefined,
    isOptimal: others.length === 0 && isOptimal,
  };
}
