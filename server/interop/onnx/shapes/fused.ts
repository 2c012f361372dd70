import { each, type Inferred, type Operation, type Rules } from './operation.js';
import { floorDivide, times } from './size.js';

/** Operators with products that are not layers. Their shapes are known, so the layers after them can be imported. */
export const fusedRules: Rules = {
  ...each('LSTM GRU RNN', recurrent),
  Attention: (operation) => (operation.node.domain === '' ? attention(operation) : packedAttention(operation)),
  MatMulNBits: (operation) => ({ shape: [...operation.shape(0, 1).slice(0, -1), operation.number('N', NaN)] }),
  DeformConv: (operation) => ({
    shape: [operation.shape(0, 3)[0], operation.shape(1, 3)[0], ...operation.shape(2, 3).slice(2)],
  }),
};

function recurrent(operation: Operation): Inferred[] {
  const [first, second] = operation.shape(0, 3);
  const [directions, , hidden] = operation.shape(2, 3);
  const batchFirst = operation.number('layout', 0) !== 0;
  const state = { shape: batchFirst ? [first, directions, hidden] : [directions, second, hidden] };
  const all = { shape: batchFirst ? [first, second, directions, hidden] : [first, directions, second, hidden] };
  return [all, state, state];
}

function attention(operation: Operation): Inferred {
  const [queries, values] = [operation.shape(0, 3), operation.shape(2, 3)];
  if (queries.length === 4) return { shape: [...queries.slice(0, 3), values[3] ?? NaN] };
  const head = floorDivide(values[2], operation.number('kv_num_heads', NaN));
  return { shape: [...queries.slice(0, 2), times(head, operation.number('q_num_heads', NaN))] };
}

/** ONNX Runtime's, which also makes the queries, keys and values. */
function packedAttention(operation: Operation): Inferred {
  const width = operation.numbers('qkv_hidden_sizes')?.[2] ?? floorDivide(operation.shape(1, 2)[1], 3);
  return { shape: [...operation.shape(0, 3).slice(0, 2), width] };
}
