import * as ast from '../generated/ast.js';
import type { Architecture } from '../model/design.js';
import { abandon, describeLine, fail, failUnknown, failWith, Problems, sourceOf } from '../problem.js';
import { resolve } from '../scoping/resolve.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { marked } from './assumptions.js';
import type { LoweredWorkload } from './computes.js';
import type { ListedMapping } from './cost.js';
import { instantiateAt, type Instance, type Template } from './instance.js';
import type { Instances } from './mapping-scope.js';
import { asVariant, lowerMapping } from './mapping.js';

/** A mapping or a variant. `node` has its nest, and the templates are those of its two instances. */
export interface LoweredMapping extends Omit<ListedMapping, 'source'>, Instances {
  templates: { workload: Template<LoweredWorkload>; architecture: Template<Architecture> };
}

/** What a variant varies, once it is sure that this leads to a nest. */
export function baseOf(variant: ast.Variant, symbols: SymbolTable): ast.AnyMapping {
  const base = resolve(symbols, 'mapping', variant.base.target, variant);
  const passed = new Set<ast.AnyMapping>();
  for (let at: ast.AnyMapping | undefined = base; ast.isVariant(at) && !passed.has(at);) {
    if (at === variant) fail('definition', `${variant.name} is a variant of itself.`, sourceOf(variant.base, 'target'));
    passed.add(at);
    const wanted: string | undefined = at.base?.target?.$refText;
    at = symbols.visible('mapping', at).find(({ name }) => name === wanted);
  }
  return base;
}

/** The nest of `base`, with the arguments of `base` and those that the variant adds or replaces. */
export function lowerVariant(variant: ast.Variant, base: LoweredMapping, problems: Problems): LoweredMapping {
  const { templates, node } = base;
  const { symbols } = templates.workload;
  const use = variant.base;
  const owners = problems.each(use.args, (argument) => ownerOf(argument, base));
  const vary = <T>(template: Template<T>, instance: Instance<T>): Instance<T> => {
    const args = use.args.filter((_, position) => owners[position] === template.node);
    return args.length > 0 ? instantiateAt(template, use, problems, { args, inherited: instance.given }) : instance;
  };
  const instances = {
    workload: vary(templates.workload, base.workload),
    architecture: vary(templates.architecture, base.architecture),
  };

  const inner = new Problems();
  const mapping = inner.attempt(() => marked(() => lowerMapping(node, instances, symbols, inner)));
  const cause = inner.all.find(({ severity }) => severity === 'error');
  if (cause) {
    const source = sourceOf(use);
    const lead = `With these arguments, ${node.name} fails on ${describeLine(cause.source, source)}`;
    failWith({ code: cause.code, message: `${lead}: ${cause.message}`, source, cause });
  }
  const own = { name: variant.name, source: sourceOf(variant, 'name') };
  return { ...base, ...instances, mapping: asVariant(mapping ?? abandon(), own) };
}

function ownerOf(argument: ast.Argument, { templates, mapping }: LoweredMapping): Template<unknown>['node'] {
  const both = [templates.workload.node, templates.architecture.node];
  const names = both.flatMap(({ parameters }) => parameters.map(({ name }) => name));
  const { key } = argument;
  const [workload, architecture] = both.map(({ name }) => name);
  if (key === undefined) {
    const message = `This could be for ${workload} or for ${architecture}, so it needs its parameter's name.`;
    fail('argument', message, sourceOf(argument));
  }
  const source = sourceOf(argument, 'key');
  const owners = both.filter(({ parameters }) => parameters.some(({ name }) => name === key));
  if (owners.length === 0) failUnknown(`${mapping.name} has no parameter '${key}'.`, key, names, source, 'argument');
  if (owners.length > 1) {
    fail('ambiguous-name', `Both ${workload} and ${architecture} have a parameter ${key}. Rename one.`, source);
  }
  return owners[0];
}
