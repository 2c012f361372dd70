import type { AstNode, Reference } from 'langium';
import type * as ast from '../generated/ast.js';
import type { Architecture } from '../model/design.js';
import { fail, sourceIn, type Problems } from '../problem.js';
import { resolve } from '../scoping/resolve.js';
import type { SymbolKind, SymbolTable } from '../scoping/symbols.js';
import type { LoweredWorkload } from './computes.js';
import type { Instance } from './instance.js';
import { productTensors } from './nest.js';
import type { Scope } from './scope.js';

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
  const workload = instances.workload.value;
  return {
    symbols,
    problems,
    workload,
    architecture: instances.architecture.value,
    parameters: new Map([...instances.workload.parameters, ...instances.architecture.parameters]),
    shapeOf: (tensor) => workload.tensors[symbols.visible('tensor', node.body).indexOf(tensor)].shape,
  };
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
