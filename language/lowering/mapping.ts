import { checkBlockStructure } from '../checks/block-structure.js';
import type * as ast from '../generated/ast.js';
import type { AnyMapping } from '../model/design.js';
import { fail, sourceOf, type Problems } from '../problem.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { blockOf, checkNest, lowerNest } from './chain.js';
import { holesIn, lowerHoles } from './holes.js';
import { mappingScope, type Instances } from './mapping-scope.js';
import { lowerStagedMapping } from './stages.js';

export function lowerMapping(
  node: ast.Mapping,
  instances: Instances,
  symbols: SymbolTable,
  problems: Problems,
): AnyMapping {
  const scope = mappingScope(node, instances, symbols, problems);
  const { workload, architecture } = scope;
  const holes = holesIn(node);
  if (workload.computes && holes.length > 0) {
    fail('hole', 'The search takes mappings of one product, so one with stages can have no holes.', holes[0]);
  }
  if (workload.computes) return lowerStagedMapping(node, workload.computes, scope);
  checkBlockStructure(node.body, problems);
  const source = sourceOf(node, 'name');
  const nest = lowerNest(node.body, source, scope);
  checkNest(nest, problems);
  const mapping = { name: node.name, workload, architecture, body: blockOf(nest), source };
  return holes.length > 0 ? { ...mapping, holes: lowerHoles(nest, holes.length, scope) } : mapping;
}

/** A lowered nest under the name of a variant that runs it. */
export function asVariant(mapping: AnyMapping, { name, source }: Pick<AnyMapping, 'name' | 'source'>): AnyMapping {
  const own = { name, nestOf: mapping.name, source };
  if (!('stages' in mapping)) return { ...mapping, ...own };
  const stages = mapping.stages.map((stage) => ({ ...stage, mapping: { ...stage.mapping, ...own } }));
  return { ...mapping, ...own, stages };
}
