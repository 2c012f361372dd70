import type { AstNode, Reference } from 'langium';
import { checkDuplicateNames } from '../checks/duplicate-names.js';
import * as ast from '../generated/ast.js';
import type { Architecture } from '../model/design.js';
import { fail, sourceIn, type Problems } from '../problem.js';
import { resolve } from '../scoping/resolve.js';
import { letsOf, type SymbolKind, type SymbolTable } from '../scoping/symbols.js';
import { restOn } from './assumptions.js';
import type { LoweredWorkload } from './computes.js';
import { lowerDefinedTensor } from './defined-tensor.js';
import { checkDefinitions } from './definition.js';
import type { Instance } from './instance.js';
import { lazily } from './lazy.js';
import { productTensors } from './nest.js';
import type { Scope, Shapes } from './scope.js';
import { declaredShape } from './tensor.js';

export interface Instances {
  workload: Instance<LoweredWorkload>;
  architecture: Instance<Architecture>;
}

export interface MappingScope extends Scope {
  /** Its tensors end with those that the mapping defines. */
  workload: LoweredWorkload;
  architecture: Architecture;
  problems: Problems;
}

export function mappingScope(
  node: ast.Mapping,
  instances: Instances,
  symbols: SymbolTable,
  problems: Problems,
): MappingScope {
  const given = instances.workload.value;
  const visible = symbols.visible('tensor', node.body);
  const indices = symbols.visible('index', node.body);
  const lets = letsOf(node.body);
  const own = lazily((tensor: ast.Let) => lowerDefinedTensor(tensor, scope), problems);
  const ownShapeOf = lazily((tensor: ast.Let) => declaredShape(tensor, scope), problems);
  const isOwn = (symbol: AstNode): symbol is ast.Let => ast.isBlock(symbol.$container);
  const scope: Scope & Shapes = {
    symbols,
    parameters: new Map([...instances.workload.parameters, ...instances.architecture.parameters]),
    declarationOf: (tensor, use) => (isOwn(tensor) ? own(tensor, use) : given.tensors[visible.indexOf(tensor)]),
    shapeOf: (tensor, use) => (isOwn(tensor) ? ownShapeOf(tensor, use) : given.tensors[visible.indexOf(tensor)].shape),
    sizeOf: (index) => given.indices[indices.indexOf(index)].size,
  };
  restOn(instances.workload.assumptions);
  restOn(instances.architecture.assumptions);
  const taken = [...symbols.visible('parameter', node.body), ...symbols.visible('function', node.body), ...indices];
  checkDefinitions(
    lets,
    taken.filter((each) => !isOwn(each)),
    scope,
    problems,
  );
  checkDuplicateNames(visible, problems);
  const defined = problems.each(
    lets.filter(({ ranks }) => ranks),
    (tensor) => own(tensor),
  );
  const workload = { ...given, tensors: [...given.tensors, ...defined] };
  return { ...scope, problems, workload, architecture: instances.architecture.value };
}

/** Symbols are listed in the order written, as they are in the Design. */
export function positionOf(kind: SymbolKind, reference: Reference, place: AstNode, { symbols }: Scope): number {
  return symbols.visible(kind, place).indexOf(resolve(symbols, kind, reference, place));
}

export function productTensor(reference: Reference, place: AstNode, scope: MappingScope): number {
  const tensor = positionOf('tensor', reference, place, scope);
  if (productTensors(scope.workload).includes(tensor)) return tensor;
  const message = `${reference.$refText} is not part of the product, so it has no tile.`;
  fail('product', message, sourceIn(place, reference.$refNode?.range));
}
