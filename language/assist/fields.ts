import { resultFields, type FieldTree } from '../registry/result-fields.js';
import { membersOf, productOf, type Names } from './names.js';
import type { Definition, Sketch } from './sketch.js';

/** What can follow a dot: the user's names, or fields of ours. */
export interface Fields {
  definitions: Definition[];
  fields: Map<string, FieldTree>;
}

/** Stands for any name of the user's in a tree of fields. */
const anyName = '*';
const byName = (tree: FieldTree): FieldTree => new Map([[anyName, tree]]);
const nestFields = resultFields([anyName], [anyName], [anyName]);

export function fieldsAfter([first, ...keys]: string[], file: Sketch, names: Names): Fields {
  const cost = names.declared('cost', first, file);
  const mapping = names.nestOf(cost ? names.usedBy(cost, 'mapping') : names.declared('mapping', first, file));
  const layers = membersOf(names.usedBy(cost, 'network'), 'layer');
  const chosen = layers.filter(({ name }) => keys[0] !== 'layers' || keys.length < 2 || name === keys[1]);
  const users = cost ? chosen.map(({ statement }) => statement) : [mapping];
  const workloads = [...new Set(users.map((user) => names.usedBy(user, 'workload')))];
  const stages = workloads.flatMap((workload) => membersOf(workload, 'stage'));

  const own = new Map(nestFields);
  if (stages.length > 0) own.set('stages', byName(nestFields));
  const root = cost
    ? new Map(nestFields).set('layers', byName(own.set('repeats', 'plain')))
    : mapping && own.set('tensors', byName('plain'));
  let tree: FieldTree | undefined = root;
  for (const key of keys) tree = typeof tree === 'object' ? (tree.get(anyName) ?? tree.get(key)) : undefined;
  if (typeof tree !== 'object') return { definitions: [], fields: new Map() };
  if (!tree.has(anyName)) return { definitions: [], fields: tree };

  const architecture = names.usedBy(mapping, 'architecture');
  const tensors = workloads.flatMap((each) => (keys.length === 1 ? membersOf(each, 'tensor') : productOf(each)));
  const byKey: Record<string, Definition[]> = {
    layers,
    stages,
    memories: membersOf(architecture, 'memory'),
    uses: membersOf(architecture, 'unit'),
    tensors: [...tensors, ...membersOf(mapping, 'tensor')],
  };
  return { definitions: byKey[keys[keys.length - 1]], fields: new Map() };
}
