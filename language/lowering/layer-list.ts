import type * as ast from '../generated/ast.js';
import { fail, failUnknown, sourceOf } from '../problem.js';
import type { LayerInstance } from './network.js';

/** The layers that a mapping is written for, as in `for conv1, conv2 of Total`. */
export function layersNamedBy(node: ast.Mapping, declaration: ast.Workload, layers: LayerInstance[]): LayerInstance[] {
  if (node.workload.args.length > 0) {
    fail('network', 'The layer gives the arguments of the workload, so leave these out.', sourceOf(node.workload));
  }
  return node.layers.map((name, position) => {
    const source = sourceOf(node, 'layers', position);
    const names = layers.map((layer) => layer.node.name);
    const layer = layers[names.indexOf(name)] as LayerInstance | undefined;
    if (!layer) failUnknown(`${node.cost?.$refText} has no layer '${name}'.`, name, names, source);
    if (layer.declaration === declaration) return layer;
    fail('network', `The layer ${name} is a ${layer.declaration.name}, not a ${declaration.name}.`, source);
  });
}
