import type * as ast from '../generated/ast.js';
import type { MappedNetwork } from '../model/design.js';
import type { SourceRange } from '../model/source.js';
import { abandon, type Problems } from '../problem.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { marked, restOn } from './assumptions.js';
import { lowerCost, mappingFor } from './cost.js';
import { instantiate, type Instance, type Template } from './instance.js';
import { asVariant, lowerMapping } from './mapping.js';
import type { LayerInstance } from './network.js';
import type { MappingPlace, Reading } from './result-scope.js';
import type { Value } from './scope.js';
import type { LoweredMapping } from './variant.js';

/** What a `cost` is lowered from. */
export interface CostParts {
  node: ast.Cost;
  template: Template<LayerInstance[]>;
  layers: Instance<LayerInstance[]>;
  listed: (LoweredMapping & { source: SourceRange })[];
}

export type LoweredCost = Reading & { subject: MappedNetwork; parts: CostParts };

export function costReading(parts: CostParts, symbols: SymbolTable, problems: Problems): LoweredCost {
  const { node, layers, listed } = parts;
  const subject = marked(() => {
    restOn(layers.assumptions);
    return lowerCost(node, layers.value, listed, symbols, problems);
  });
  const placeOf = (name?: string): MappingPlace => {
    const layer = layers.value.find((each) => each.node.name === name) ?? abandon();
    const chosen = mappingFor(layer, listed) ?? abandon();
    return { node: chosen.node, workload: layer.workload, architecture: chosen.architecture };
  };
  return { subject, placeOf, parts };
}

/** The two declarations whose parameters a sweep can set. A network gives its layers their arguments itself. */
export function templatesOf(base: LoweredMapping | LoweredCost): Template<unknown>['node'][] {
  if ('parts' in base) return [base.parts.template.node, base.parts.listed[0].templates.architecture.node];
  return [base.templates.workload.node, base.templates.architecture.node];
}

/** A mapping or a `cost` under its own name, with those of the settings for which it has a parameter. */
export function readingWith(
  base: LoweredMapping | LoweredCost,
  settings: [name: string, value: Value][],
  symbols: SymbolTable,
  problems: Problems,
): Reading {
  const set = <T>(template: Template<T>, instance: Instance<T>): Instance<T> => {
    const own = settings.filter(([name]) => template.node.parameters.some((parameter) => parameter.name === name));
    return own.length > 0 ? instantiate(template, new Map([...instance.given, ...own]), problems) : instance;
  };
  if ('parts' in base) {
    const { template, layers, listed } = base.parts;
    const mappings = listed.map((each) => ({
      ...each,
      architecture: set(each.templates.architecture, each.architecture),
    }));
    return costReading({ ...base.parts, layers: set(template, layers), listed: mappings }, symbols, problems);
  }
  const place = {
    node: base.node,
    workload: set(base.templates.workload, base.workload),
    architecture: set(base.templates.architecture, base.architecture),
  };
  const mapping = marked(() => lowerMapping(base.node, place, symbols, problems));
  return { subject: base.mapping.nestOf ? asVariant(mapping, base.mapping) : mapping, placeOf: () => place };
}
