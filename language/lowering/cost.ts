import { checkMappingList } from '../checks/mapping-list.js';
import { formatCount, formatSome } from '../format.js';
import type * as ast from '../generated/ast.js';
import type { AnyMapping, Architecture, Layer, MappedNetwork } from '../model/design.js';
import type { SourceRange } from '../model/source.js';
import { plainMappingsOf } from '../model/stages.js';
import { abandon, describeLine, fail, failWith, Problems, sourceOf } from '../problem.js';
import type { SymbolTable } from '../scoping/symbols.js';
import type { Instance } from './instance.js';
import { asVariant, lowerMapping } from './mapping.js';
import type { LayerInstance } from './network.js';

/** A mapping after `with`, which is sound for its own workload. */
export interface ListedMapping {
  node: ast.Mapping;
  mapping: AnyMapping;
  declaration: ast.Workload;
  architecture: Instance<Architecture>;
  /** Its name in the list. */
  source: SourceRange;
}

export function lowerCost(
  node: ast.Cost,
  instances: LayerInstance[],
  listed: ListedMapping[],
  symbols: SymbolTable,
  problems: Problems,
): MappedNetwork {
  checkMappingList(listed, problems);
  const takers = new Map<ListedMapping | ast.Workload, LayerInstance[]>();
  for (const layer of instances) {
    const taken = mappingFor(layer, listed) ?? layer.declaration;
    takers.set(taken, [...(takers.get(taken) ?? []), layer]);
  }

  const mapped = problems.each([...takers], ([taken, layers]) =>
    'mapping' in taken ? mapLayers(layers, taken, symbols) : failUnmapped(node, layers),
  );
  const byName = new Map(mapped.flat().map((layer) => [layer.name, layer]));
  const layers = instances.map((layer) => byName.get(layer.node.name) ?? abandon());
  checkProducts(node, layers);
  return {
    name: node.name,
    network: node.network.target.$refText,
    architecture: listed[0].architecture.value,
    layers,
    source: sourceOf(node, 'name'),
  };
}

/** The first that names the layer, or else the first for its workload that names none. */
export function mappingFor<Listed extends ListedMapping>(layer: LayerInstance, listed: Listed[]): Listed | undefined {
  const suited = listed.filter(({ declaration }) => declaration === layer.declaration);
  return (
    suited.find(({ node }) => node.layers.includes(layer.node.name)) ??
    suited.find(({ node }) => node.layers.length === 0)
  );
}

/** One fault of a mapping tends to break many layers, so the first stands for all. */
function mapLayers(layers: LayerInstance[], listed: ListedMapping, symbols: SymbolTable): Layer[] {
  const { node, architecture, source } = listed;
  const attempts = layers.map((layer) => {
    const inner = new Problems();
    const mapping = inner.attempt(() => lowerMapping(node, { workload: layer.workload, architecture }, symbols, inner));
    return { layer, mapping, error: inner.all.find(({ severity }) => severity === 'error') };
  });
  const [first, ...others] = attempts.filter(({ error }) => error);
  if (first?.error) {
    const { code, message, source: cause } = first.error;
    const also = others.length > 0 ? ` It also fails in ${nameLayers(others.map(({ layer }) => layer))}.` : '';
    const lead = `In layer ${first.layer.node.name}, ${listed.mapping.name} fails on ${describeLine(cause, source)}`;
    failWith({ code, message: `${lead}: ${message}${also}`, source, cause: first.error });
  }
  const named = (mapping: AnyMapping): AnyMapping =>
    listed.mapping.nestOf ? asVariant(mapping, listed.mapping) : mapping;
  return attempts.map(({ layer, mapping }) => ({
    name: layer.node.name,
    repeats: layer.repeats,
    mapping: named(mapping ?? abandon()),
    source: sourceOf(layer.node),
  }));
}

function failUnmapped(node: ast.Cost, layers: LayerInstance[]): never {
  const advice = `Add one that is written for ${layers[0].declaration.name} after 'with'.`;
  fail('network', `There is no mapping for ${nameLayers(layers)}. ${advice}`, sourceOf(node.network, 'target'));
}

function nameLayers(layers: LayerInstance[]): string {
  return `${layers.length > 1 ? 'layers' : 'layer'} ${formatSome(layers.map(({ node }) => node.name))}`;
}

function checkProducts(node: ast.Cost, layers: Layer[]): void {
  const productsOf = ({ mapping, repeats }: Layer): number =>
    plainMappingsOf(mapping)
      .map(({ workload }) => workload.indices.reduce((count, { size }) => count * size, repeats))
      .reduce((sum, count) => sum + count);
  const total = layers.reduce((sum, layer) => sum + productsOf(layer), 0);
  if (Number.isSafeInteger(total)) return;
  const largest = layers.reduce((a, b) => (productsOf(b) > productsOf(a) ? b : a));
  const message =
    `${node.name} has about ${total.toPrecision(2)} products, and counts are exact only up to ` +
    `${formatCount(Number.MAX_SAFE_INTEGER)}. Layer ${largest.name} has the most.`;
  fail('limit', message, sourceOf(node, 'name'));
}
