import { AstUtils, type AstNode, type LangiumDocument } from 'langium';
import * as ast from '../generated/ast.js';
import { findSignature } from '../registry/index.js';
import { declarationsOf, type ImportGraph } from '../workspace/imports.js';

/** Each kind has its own names, since the place of a name always says which kind is meant. */
export interface Symbols {
  workload: ast.Workload;
  architecture: ast.Architecture;
  mapping: ast.AnyMapping;
  network: ast.Network;
  cost: ast.Cost;
  /** Mappings and costs share their names, because `expect` reads both. */
  costed: ast.Costed;
  format: ast.Format;
  sweep: ast.Sweep;
  /** Scalars that `let` defines are among these. */
  parameter: ast.Parameter | ast.Let;
  function: ast.Let;
  /** Of a function, a defined tensor or a reduction. The innermost comes first. */
  variable: ast.Variable;
  index: ast.Index;
  /** The workload's declared ones, its defined ones, and then the mapping's. */
  tensor: ast.Data;
  compute: ast.Compute & { name: string };
  axis: ast.Axis;
  memory: ast.Memory;
  unit: ast.Unit;
}

export type SymbolKind = keyof Symbols;

interface Declarations {
  workloads: ast.Workload[];
  architectures: ast.Architecture[];
  mappings: ast.AnyMapping[];
  networks: ast.Network[];
  costed: ast.Costed[];
  formats: ast.Format[];
  sweeps: ast.Sweep[];
  lets: ast.Let[];
}

export function kindOfLet({ inputs, ranks }: ast.Let): 'function' | 'tensor' | 'parameter' {
  return inputs ? 'function' : ranks ? 'tensor' : 'parameter';
}

/** The definitions of a block, at any depth. */
export function letsOf(block: ast.Block | undefined): ast.Let[] {
  return (block?.statements ?? []).flatMap((node) =>
    ast.isLet(node) ? node : 'body' in node ? letsOf(node.body) : [],
  );
}

/** The parts of an architecture or array at any depth, in the order written. */
export function partsOf(container: ast.Architecture | ast.PeArray | undefined): ast.Part[] {
  return container?.parts.flatMap((part) => (ast.isPeArray(part) ? [part, ...partsOf(part)] : [part])) ?? [];
}

/** The scoping rules, shared by lowering and by the editor's links. Any part of the tree may be missing. */
export class SymbolTable {
  /** Never stale: the import graph makes a new scope whenever a document changes. */
  private readonly declarationsByScope = new WeakMap<LangiumDocument[], Declarations>();

  constructor(readonly imports: ImportGraph) {}

  /** What a name of this kind can mean at `place`. The file's own declarations come first. */
  visible<Kind extends SymbolKind>(kind: Kind, place: AstNode): Symbols[Kind][] {
    const finders: { [Each in SymbolKind]: () => Symbols[Each][] } = {
      workload: () => this.declarations(place).workloads,
      architecture: () => this.declarations(place).architectures,
      mapping: () => this.declarations(place).mappings,
      network: () => this.declarations(place).networks,
      cost: () => this.declarations(place).costed.filter(ast.isCost),
      costed: () => this.declarations(place).costed,
      format: () => this.declarations(place).formats,
      sweep: () => this.declarations(place).sweeps,
      parameter: () =>
        this.withOutermost('parameter', [...this.parameters(place), ...this.lets('parameter', place)], place),
      function: () => this.withOutermost('function', this.lets('function', place), place),
      variable: () => variablesAt(place),
      index: () => this.workloadAt(place)?.indices ?? [],
      tensor: () => [...(this.workloadAt(place)?.tensors ?? []), ...this.lets('tensor', place)],
      compute: () => (this.workloadAt(place)?.computes ?? []) as Symbols['compute'][],
      axis: () => partsOf(this.architectureAt(place)).flatMap((part) => (ast.isPeArray(part) ? part.axes : [])),
      memory: () => partsOf(this.architectureAt(place)).filter(ast.isMemory),
      unit: () => partsOf(this.architectureAt(place)).filter(ast.isUnit),
    };
    return finders[kind]().filter((symbol) => symbol.name !== undefined);
  }

  private declarations(place: AstNode): Declarations {
    const scope = this.imports.scopeOf(AstUtils.getDocument(place));
    const known = this.declarationsByScope.get(scope);
    if (known) return known;
    const all = scope.flatMap(declarationsOf);
    const declarations = {
      workloads: all.filter(ast.isWorkload),
      architectures: all.filter(ast.isArchitecture),
      mappings: all.filter(ast.isAnyMapping),
      networks: all.filter(ast.isNetwork),
      costed: all.filter(ast.isCosted),
      formats: all.filter(ast.isFormat),
      sweeps: all.filter(ast.isSweep),
      lets: all.filter(ast.isLet),
    };
    this.declarationsByScope.set(scope, declarations);
    return declarations;
  }

  /** Those of the declarations around a place. The defaults of their parameters see none. */
  private lets(kind: SymbolKind, place: AstNode): ast.Let[] {
    if (AstUtils.hasContainerOfType(place, ast.isParameter)) return [];
    const ofArchitecture = kind === 'tensor' ? [] : (this.architectureAt(place)?.lets ?? []);
    const all = [...(this.workloadAt(place)?.lets ?? []), ...ofArchitecture, ...letsOf(mappingAround(place)?.body)];
    return all.filter((node) => kindOfLet(node) === kind);
  }

  /** Adds the definitions at the top of the files. Nearer names hide them, so that an import breaks nothing. */
  private withOutermost<T extends { name: string }>(kind: SymbolKind, near: T[], place: AstNode): (T | ast.Let)[] {
    // One that is half typed may turn out to be of either kind.
    const outermost = this.declarations(place).lets.filter((node) => kindOfLet(node) === kind || !node.value);
    if (outermost.length === 0) return near;
    const seesIndices = kind === 'parameter' && !AstUtils.hasContainerOfType(place, ast.isParameter);
    const indices = seesIndices ? this.visible('index', place) : [];
    const hidden = new Set([...near, ...indices].map(({ name }) => name));
    return [...near, ...outermost.filter(({ name }) => !hidden.has(name))];
  }

  private parameters(place: AstNode): ast.Parameter[] {
    const parameter = AstUtils.getContainerOfType(place, ast.isParameter);
    if (parameter) return parameter.$container.parameters.slice(0, parameter.$containerIndex);
    const owner = AstUtils.getContainerOfType(place, ast.isNetwork) ?? AstUtils.getContainerOfType(place, ast.isFormat);
    if (owner) return owner.parameters;
    return [...(this.workloadAt(place)?.parameters ?? []), ...(this.architectureAt(place)?.parameters ?? [])];
  }

  private workloadAt(place: AstNode): ast.Workload | undefined {
    const mapping = mappingAround(place);
    if (!mapping) return AstUtils.getContainerOfType(place, ast.isWorkload);
    return this.visible('workload', mapping).find(({ name }) => name === mapping.workload?.target?.$refText);
  }

  private architectureAt(place: AstNode): ast.Architecture | undefined {
    const mapping = mappingAround(place);
    if (!mapping) return AstUtils.getContainerOfType(place, ast.isArchitecture);
    return this.visible('architecture', mapping).find(({ name }) => name === mapping.architecture?.target?.$refText);
  }
}

/** Only the body of a mapping sees its workload and architecture; the arguments that make them do not. */
function mappingAround(place: AstNode): ast.Mapping | undefined {
  return AstUtils.getContainerOfType(AstUtils.getContainerOfType(place, ast.isBlock), ast.isMapping);
}

function variablesAt(place: AstNode): ast.Variable[] {
  const parent = place.$container;
  if (!parent) return [];
  return [...variablesGivenTo(place, parent), ...variablesAt(parent)];
}

/** A size sees the variables before it. The first argument of `rank` and `nth` lies outside the reduction. */
function variablesGivenTo(child: AstNode, parent: AstNode): ast.Variable[] {
  if (ast.isOver(parent)) return parent.variables.slice(0, ast.isVariable(child) ? child.$containerIndex : undefined);
  if (ast.isLet(parent)) return child === parent.value ? ((parent.inputs ?? parent.ranks)?.variables ?? []) : [];
  if (ast.isRanks(parent)) return parent.variables.slice(0, child.$containerIndex);
  if (!ast.isCall(parent) || !ast.isArgument(child)) return [];
  return child.$containerIndex === 0 && ['rank', 'nth'].includes(parent.callee) ? [] : (parent.over?.variables ?? []);
}

/** What a bare name in an expression can be, going by where it stands. */
export function kindsOfName(use: AstNode): SymbolKind[] {
  const parent = use.$container;
  if (ast.isTensor(parent) && use.$containerProperty === 'data') return ['tensor', 'parameter'];
  if (ast.isArgument(parent) && ast.isCall(parent.$container)) {
    const { callee } = parent.$container;
    const parameters = (findSignature('function', callee) ?? findSignature('generator', callee))?.parameters;
    const type = parameters?.find(({ name }, at) =>
      parent.key ? name === parent.key : at === parent.$containerIndex,
    )?.type;
    if (type === 'tensor' || type === 'index') return [type];
    if (type === 'data' && AstUtils.hasContainerOfType(use, ast.isTensor)) return ['tensor', 'parameter'];
  }
  const seesIndices = (node: AstNode): boolean =>
    ast.isAccess(node) || ast.isTakes(node) || ast.isUse(node) || (ast.isArgument(node) && node.key === 'estimate');
  return AstUtils.hasContainerOfType(use, seesIndices) ? ['variable', 'index', 'parameter'] : ['variable', 'parameter'];
}
