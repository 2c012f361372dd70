import type { URI } from 'langium';
import { builtInNamed } from './built-ins.js';
import { fieldsAfter } from './fields.js';
import { importedBy } from './library.js';
import { listedIn } from './sketch.js';
import type { Call, Declaration, Definition, Kind, Site, Sketch, Slot, Statement, Use } from './sketch.js';

const declarationKinds: Kind[] = [
  'workload',
  'architecture',
  'network',
  'mapping',
  'cost',
  'format',
  'sweep',
  'constant',
  'function',
];

/** The scoping rules of scoping/symbols.ts, for sketches. It serves one request, and reads each file once. */
export class Names {
  private readonly sketches = new Map<string, Sketch | undefined>();
  private readonly scopes = new Map<Sketch, Definition[]>();
  private readonly scopesByKind = new Map<Sketch, Partial<Record<Kind, Definition[]>>>();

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
    const named = this.candidates(use.slot, use, use.token.startOffset).filter(({ name }) => name === use.token.image);
    return nearestOf(named.length > 0 ? named : this.mechanismsAt(use));
  }

  /** A parameter can stand for a policy or a format, and a declared format can be its value. Built-ins come first. */
  private mechanismsAt(use: Use): Definition[] {
    const { slot, token } = use;
    const isValue =
      slot.is === 'value' ? slot.place.takesData : slot.is === 'builtIn' && slot.kinds.includes('generator');
    const isMechanism = slot.is === 'builtIn' && ['policy', 'format'].includes(slot.kinds[0]);
    if (slot.is === 'builtIn' && builtInNamed(slot.kinds, token.image)) return [];
    const kinds: Kind[] = isValue ? ['format'] : isMechanism ? ['parameter', 'constant'] : [];
    return kinds.flatMap((kind) => this.visible(kind, use)).filter(({ name }) => name === token.image);
  }

  /** Those of the mappings and costs that a sweep names. */
  private sweptParameters(sweep: Declaration): Definition[] {
    const uses = [sweep, ...sweep.statements].flatMap((each) => each.uses).filter(({ slot }) => slot.is !== 'varied');
    const read = uses.flatMap((use) => this.targetsOf(use)).filter(({ kind }) => kind === 'mapping' || kind === 'cost');
    const holders = read.flatMap(({ kind, declaration }) => {
      const nest = this.nestOf(kind === 'cost' ? this.usedBy(declaration, 'mapping') : declaration);
      const first = kind === 'cost' ? this.usedBy(declaration, 'network') : this.usedBy(nest, 'workload');
      return [first, this.usedBy(nest, 'architecture')];
    });
    return [...new Set(holders)].flatMap((holder) => membersOf(holder, 'parameter'));
  }

  /** The user's names that could fill a slot at an offset. */
  candidates(slot: Slot, site: Site, offset: number): Definition[] {
    const visible = (kind: Kind): Definition[] =>
      kind === 'variable' ? variablesAt(site.declaration, offset) : this.visible(kind, site);
    switch (slot.is) {
      case 'name':
        return slot.kinds.flatMap(visible);
      case 'value': {
        const { kinds, parameterCount } = slot.place;
        return kinds.flatMap((kind) => visible(kind).slice(0, kind === 'parameter' ? parameterCount : undefined));
      }
      case 'builtIn':
        return slot.own ? visible(slot.own) : [];
      case 'argument':
        return this.parametersOf(slot.call, site);
      case 'varied':
        return this.sweptParameters(site.declaration);
      case 'field':
        return fieldsAfter(slot.path, site.declaration, this).definitions;
      default:
        return [];
    }
  }

  calleeOf({ kind, callee }: Call, site: Site): Definition | undefined {
    return kind && nearestOf(this.visible(kind, site).filter(({ name }) => name === callee)).at(0);
  }

  parametersOf(call: Call, site: Site): Definition[] {
    const callee = this.calleeOf(call, site);
    if (callee?.kind === 'mapping') {
      const nest = this.nestOf(callee.declaration);
      return (['workload', 'architecture'] as const).flatMap((part) => membersOf(this.usedBy(nest, part), 'parameter'));
    }
    if (callee?.kind !== 'function') return membersOf(callee?.declaration, 'parameter');
    return callee.declaration.variables.filter(({ scope }) => scope.from === callee.token.startOffset);
  }

  /** The first declaration of a kind that a statement names, such as the workload of a mapping. */
  usedBy(statement: Statement | undefined, kind: Kind): Declaration | undefined {
    const use = statement && listedIn(statement, kind).at(0);
    return use && this.declared(kind, use.token.image, use.declaration.file);
  }

  /** The mapping whose lines a variant runs, or the mapping itself. */
  nestOf(mapping: Declaration | undefined): Declaration | undefined {
    const passed = new Set([mapping]);
    for (const each of passed) passed.add(this.usedBy(each, 'mapping') ?? each);
    return [...passed].at(-1);
  }

  declared(kind: Kind, name: string, file: Sketch): Declaration | undefined {
    return this.declaredOfKind(kind, file).find((each) => each.name === name)?.declaration;
  }

  private visible(kind: Kind, { declaration, statement }: Site): Definition[] {
    if (kind === 'layer' && declaration.keyword.image === 'mapping') {
      return membersOf(this.usedBy(this.usedBy(declaration, 'cost'), 'network'), kind);
    }
    // Only the body of a mapping sees its workload and architecture.
    const isInMapping = declaration.keyword.image === 'mapping' && statement.parent;
    const parts = isInMapping
      ? (['workload', 'architecture'] as const).map((part) => this.usedBy(declaration, part))
      : [];
    const holders = declaration.keyword.image === 'mapping' && !isInMapping ? [] : [...parts, declaration];
    const members = holders.flatMap((holder) => membersOf(holder, kind));
    if (!declarationKinds.includes(kind)) return members;
    return [...members, ...this.declaredOfKind(kind, declaration.file)];
  }

  private declaredOfKind(kind: Kind, file: Sketch): Definition[] {
    const byKind = this.scopesByKind.get(file) ?? {};
    this.scopesByKind.set(file, byKind);
    return (byKind[kind] ??= this.declaredFor(file).filter((each) => each.kind === kind));
  }
}

function variablesAt({ variables }: Declaration, offset: number): Definition[] {
  return variables
    .filter(({ scope, token, last }) => {
      const isInOwnSize = token.startOffset < offset && offset <= last.startOffset;
      return scope.from < offset && offset <= scope.to && !isInOwnSize;
    })
    .sort((a, b) => b.scope.from - a.scope.from);
}

/** Of those with one name: the innermost variable hides the rest, a tensor a number, and a member a declaration. */
function nearestOf(named: Definition[]): Definition[] {
  if (named.length < 2) return named;
  const layers = [
    named.filter(({ kind }) => kind === 'variable').slice(0, 1),
    named.filter(({ kind }) => kind === 'tensor'),
    named.filter((each) => each.declaration.name !== each),
  ];
  return layers.find((layer) => layer.length > 0) ?? named;
}

export function membersOf(declaration: Declaration | undefined, kind: Kind): Definition[] {
  return declaration?.members.filter((member) => member.kind === kind) ?? [];
}

/** The tensors that a `compute` names, or all while there is none. `stage` picks one of several. */
export function productOf(workload: Declaration | undefined, stage?: string): Definition[] {
  const computes = workload?.statements.filter(
    ({ keyword, definitions }) => keyword.image === 'compute' && (!stage || definitions.at(0)?.name === stage),
  );
  const named = computes?.flatMap((each) => listedIn(each, 'tensor')).map(({ token }) => token.image) ?? [];
  return membersOf(workload, 'tensor').filter(({ name }) => named.length === 0 || named.includes(name));
}
