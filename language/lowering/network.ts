import { checkDuplicateNames } from '../checks/duplicate-names.js';
import type * as ast from '../generated/ast.js';
import { mapBaseData, type BaseData } from '../model/tensor-data.js';
import { abandon, fail, sourceOf, type Problems } from '../problem.js';
import { naturalNumber } from '../registry/signature.js';
import { resolve } from '../scoping/resolve.js';
import type { LoweredWorkload } from './computes.js';
import { instantiateAt, type Instance, type Template } from './instance.js';
import { evaluateNumber } from './number.js';
import type { Scope } from './scope.js';

/** A layer that has no mapping yet. */
export interface LayerInstance {
  node: ast.Layer;
  repeats: number;
  declaration: ast.Workload;
  workload: Instance<LoweredWorkload>;
}

/** The layers that are repeated at least once. `templateOf` gives up on a workload that has errors of its own. */
export function lowerNetwork(
  node: ast.Network,
  scope: Scope,
  templateOf: (workload: ast.Workload) => Template<LoweredWorkload>,
  problems: Problems,
): LayerInstance[] {
  checkDuplicateNames(node.parameters, problems);
  checkDuplicateNames(node.layers, problems);
  const layers = problems.each(node.layers, (layer): LayerInstance[] => {
    const declaration = resolve(scope.symbols, 'workload', layer.workload.target, layer);
    const subject = `The repeat count of ${layer.name}`;
    const repeats = layer.repeats ? evaluateNumber(layer.repeats, scope, subject, naturalNumber) : 1;
    if (repeats === 0) return [];
    const place = { parameters: scope.parameters, lead: `In layer ${layer.name}` };
    const instance = instantiateAt(templateOf(declaration), layer.workload, problems, place);
    return [{ node: layer, repeats, declaration, workload: { ...instance, value: ownDraw(instance.value, layer) } }];
  });
  if (problems.failed) abandon();
  if (layers.flat().length > 0) return layers.flat();
  const fault = layers.length > 0 ? 'repeats every layer 0 times' : "needs a layer, such as 'layer first: Conv(K: 64)'";
  fail('network', `${node.name} ${fault}.`, sourceOf(node, 'name'));
}

/** Two layers with the same arguments must not have the same zeros. No tensor's own name holds a dot. */
function ownDraw(workload: LoweredWorkload, layer: ast.Layer): LoweredWorkload {
  const drawn = (data: BaseData): BaseData =>
    data.kind === 'generator' ? { ...data, stream: `${layer.name}.${data.stream}` } : data;
  const tensors = workload.tensors.map((tensor) => ({ ...tensor, data: mapBaseData(tensor.data, drawn) }));
  return { ...workload, tensors };
}
