import { resultFields, type FieldTree } from '../registry/result-fields.js';
import { membersOf, productOf, type Names } from './names.js';
import { resultsAt } from './result-inputs.js';
import { listedIn, type Declaration, type Definition, type Sketch } from './sketch.js';

/** What can follow a dot: the user's names, or fields of ours. */
export interface Fields {
  definitions: Definition[];
  fields: Map<string, FieldTree>;
}

/** Stands for any name of the user's in a tree of fields. */
const anyName = '*';
const byName = (tree: FieldTree): FieldTree => new Map([[anyName, tree]]);
const nestFields = resultFields([anyName], [anyName], [anyName]);

/** `path` is written in `declaration`. If it starts at the input of a function, all that it may be given count. */
export function fieldsAfter([first, ...keys]: string[], declaration: Declaration, names: Names): Fields {
  const found = resultsAt(first, declaration, names).map((start) =>
    fieldsOfResult([...start, ...keys], declaration.file, names),
  );
  return {
    definitions: [...new Set(found.flatMap(({ definitions }) => definitions))],
    fields: new Map(found.flatMap(({ fields }) => [...fields])),
  };
}

function fieldsOfResult([first, ...keys]: string[], file: Sketch, names: Names): Fields {
  const cost = names.declared('cost', first, file);
  const written = cost ? listedIn(cost, 'mapping').map(({ token }) => token.image) : [first];
  const mappings = written.flatMap((name) => names.nestOf(names.declared('mapping', name, file)) ?? []);
  const layers = membersOf(names.usedBy(cost, 'network'), 'layer');
  const chosen = layers.filter(({ name }) => keys[0] !== 'layers' || keys.length < 2 || name === keys[1]);
  const users = cost ? chosen.map(({ statement }) => statement) : mappings;
  const workloads = [...new Set(users.map((user) => names.usedBy(user, 'workload')))];
  const stages = workloads.flatMap((workload) => membersOf(workload, 'stage'));

  const total = new Map(nestFields);
  if (stages.length > 0) total.set('stages', byName(nestFields));
  const own = new Map(total).set('tensors', byName('plain'));
  let tree: FieldTree | undefined = cost
    ? total.set('layers', byName(own.set('repeats', 'plain')))
    : mappings[0] && own;
  for (const key of keys) tree = typeof tree === 'object' ? (tree.get(anyName) ?? tree.get(key)) : undefined;
  if (typeof tree !== 'object') return { definitions: [], fields: new Map() };
  if (!tree.has(anyName)) return { definitions: [], fields: tree };

  const architecture = names.usedBy(mappings.at(0), 'architecture');
  const nests = workloads.map((workload) => mappings.find((each) => names.usedBy(each, 'workload') === workload));
  const ownTensors = nests.flatMap((nest) => membersOf(nest, 'tensor'));
  const scalars = [...workloads, architecture, ...nests].flatMap((holder) => [
    ...membersOf(holder, 'parameter'),
    ...membersOf(holder, 'constant'),
  ]);
  const isTraffic = keys.at(-3) === 'memories';
  const byKey: Record<string, Definition[]> = {
    layers,
    stages,
    memories: membersOf(architecture, 'memory'),
    uses: membersOf(architecture, 'unit'),
    tensors: isTraffic
      ? [...workloads.flatMap((each) => productOf(each)), ...ownTensors]
      : [...workloads.flatMap((each) => membersOf(each, 'tensor')), ...ownTensors, ...scalars],
  };
  return { definitions: byKey[keys[keys.length - 1]], fields: new Map() };
}
