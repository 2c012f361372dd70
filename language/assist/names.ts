import type { URI } from 'langium';
import { resultFields, type FieldTree } from '../registry/result-fields.js';
import { importedBy } from './library.js';
import { listedIn } from './sketch.js';
import type { Call, Declaration, Definition, Kind, Site, Sketch, Slot, Statement, Use } from './sketch.js';

const declarationKinds: Kind[] = ['workload', 'architecture', 'network', 'mapping', 'cost'];

/** Stands for any name of the user's in a tree of fields. */
const anyName = '*';
const mappingFields = resultFields([anyName], [anyName]);
const layerFields = new Map<string, FieldTree>([...mappingFields, ['repeats', 'plain']]);
const costFields = new Map<string, FieldTree>([...mappingFields, ['layers', new Map([[anyName, layerFields]])]]);

/** What can follow a dot: the user's names, or fields of ours. */
export interface Fields {
  definitions: Definition[];
  fields: Map<string, FieldTree>;
}

/** The scoping rules of scoping/symbols.ts, for sketches. It serves one request, and reads each file once. */
export class Names {
  private readonly sketches = new Map<string, Sketch | undefined>();
  private readonly scopes = new Map<Sketch, Definition[]>();

  constructor(private readonly read: (uri: URI) => Sketch | undefined) {}

  sketchAt(uri: URI): Sketch | undefined {
    if (!this.sketches.has(uri.toString())) this.sketches.set(uri.toString(), this.read(uri));
    return this.sketches.get(uri.toString());
  }

  /** The file and all that it imports, directly or not. */
  reachableFrom(file: Sketch): Sketch[] {
    const reached = new Set([file]);
    for (const each of reached) for (const uri of importedBy(each)) reached.add(this.sketchAt(uri) ?? file);
    return [...reached];
  }

  /** The names of the declarations that a file can use. */
  declaredFor(file: Sketch): Definition[] {
    const scope =
      this.scopes.get(file) ??
      this.reachableFrom(file).flatMap(({ declarations }) => declarations.flatMap(({ name }) => name ?? []));
    this.scopes.set(file, scope);
    return scope;
  }

  /** What a use means: nothing if it is unknown or built in, and several things if it is ambiguous or a total. */
  targetsOf(use: Use): Definition[] {
    const named = this.candidates(use.slot, use).filter(({ name }) => name === use.token.image);
    // In `tensor B = A`, a tensor hides a parameter.
    return named.some(({ kind }) => kind === 'tensor') ? named.filter(({ kind }) => kind === 'tensor') : named;
  }

  /** The user's names that could fill a slot. */
  candidates(slot: Slot, site: Site): Definition[] {
    const { file } = site.declaration;
    switch (slot.is) {
      case 'name':
        return slot.kinds.flatMap((kind) => this.visible(kind, site));
      case 'value':
        return slot.place.kinds.flatMap((kind) => this.visible(kind, site).slice(0, slot.place.parameterCount));
      case 'argument':
        return this.parametersOf(slot.call, file);
      case 'field':
        return this.fieldsAfter(slot.path, file).definitions;
      default:
        return [];
    }
  }

  calleeOf({ kind, callee }: Call, file: Sketch): Declaration | undefined {
    return this.declared(kind, callee, file);
  }

  parametersOf(call: Call, file: Sketch): Definition[] {
    return membersOf(this.calleeOf(call, file), 'parameter');
  }

  /** The first declaration of a kind that a statement names, such as the workload of a mapping. */
  usedBy(statement: Statement | undefined, kind: Kind): Declaration | undefined {
    const use = statement && listedIn(statement, kind).at(0);
    return use && this.declared(kind, use.token.image, use.declaration.file);
  }

  fieldsAfter([first, ...keys]: string[], file: Sketch): Fields {
    const cost = this.declared('cost', first, file);
    const mapping = cost ? this.usedBy(cost, 'mapping') : this.declared('mapping', first, file);
    const layers = membersOf(this.usedBy(cost, 'network'), 'layer');
    let tree: FieldTree | undefined = cost ? costFields : mapping && mappingFields;
    for (const key of keys) tree = typeof tree === 'object' ? (tree.get(anyName) ?? tree.get(key)) : undefined;
    if (typeof tree !== 'object') return { definitions: [], fields: new Map() };
    if (!tree.has(anyName)) return { definitions: [], fields: tree };

    const named = (definitions: Definition[]): Fields => ({ definitions, fields: new Map() });
    if (keys.at(-1) === 'layers') return named(layers);
    if (keys.at(-1) === 'memories') return named(membersOf(this.usedBy(mapping, 'architecture'), 'memory'));
    const chosen = layers.filter(({ name }) => keys[0] !== 'layers' || name === keys[1]);
    const users = cost ? chosen.map(({ statement }) => statement) : [mapping];
    return named([...new Set(users.map((user) => this.usedBy(user, 'workload')))].flatMap(productOf));
  }

  private declared(kind: Kind | undefined, name: string, file: Sketch): Declaration | undefined {
    return this.declaredFor(file).find((each) => each.name === name && each.kind === kind)?.declaration;
  }

  private visible(kind: Kind, { declaration, statement }: Site): Definition[] {
    if (declarationKinds.includes(kind)) return this.declaredFor(declaration.file).filter((each) => each.kind === kind);
    // Only the body of a mapping sees its workload and architecture.
    if (declaration.keyword.image !== 'mapping' || !statement.parent) return membersOf(declaration, kind);
    return (['workload', 'architecture'] as const).flatMap((part) => membersOf(this.usedBy(declaration, part), kind));
  }
}

export function membersOf(declaration: Declaration | undefined, kind: Kind): Definition[] {
  return declaration?.members.filter((member) => member.kind === kind) ?? [];
}

/** The tensors that `compute` names, or all while there is none. */
export function productOf(workload: Declaration | undefined): Definition[] {
  const named = workload?.statements.flatMap((each) => listedIn(each, 'tensor')).map(({ token }) => token.image) ?? [];
  return membersOf(workload, 'tensor').filter(({ name }) => named.length === 0 || named.includes(name));
}
