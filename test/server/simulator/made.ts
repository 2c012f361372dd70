import { TensorStore } from '../../../server/evaluation/tensor-store.js';
import type { Tensor } from '../../../server/simulator/tensors/tensor.js';
import { lower, withTensor } from '../../language/check.js';

/** The tensors that some declarations make, by name. T and Z are taken, as is the index i. */
export async function tensorsOf(declarations: string, parameters = '') {
  const workload = withTensor(declarations).replace('W {', `W(${parameters}) {`);
  const text = `${workload} architecture Chip { unit MAC } mapping Main: W on Chip { for i { run MAC } }`;
  const { tensors } = (await lower(text)).mappings[0].workload;
  const made = new TensorStore().tensorsOf(tensors, 0, () => {});
  return Object.fromEntries(tensors.map(({ name }, place) => [name, made[place]]));
}

/** -0 reads as 0. */
export const elementsOf = (tensor: Tensor) =>
  Array.from({ length: tensor.mask.size }, (_, position) => tensor.valueAt(position) + 0);
