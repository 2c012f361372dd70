import type { Signature, SignatureParameter } from './signature.js';

const value: SignatureParameter = { name: 'value', doc: 'A plain number.', type: 'any' };
const values: SignatureParameter = { name: 'values', doc: 'Quantities of one dimension.', type: 'any' };
const tensor: SignatureParameter = { name: 'tensor', doc: 'A tensor of the workload.', type: 'tensor' };

export const functionSignatures: Signature[] = [
  { name: 'ceil', doc: 'Rounds up, forgiving floating-point error.', parameters: [value] },
  { name: 'floor', doc: 'Rounds down, forgiving floating-point error.', parameters: [value] },
  { name: 'min', doc: 'The smallest argument.', parameters: [values], variadic: true },
  { name: 'max', doc: 'The largest argument.', parameters: [values], variadic: true },
  {
    name: 'dim',
    doc: 'The size of one rank of a tensor.',
    parameters: [tensor, { name: 'rank', doc: 'Counted from 0.', type: 'rank' }],
  },
  {
    name: 'nnz',
    doc: "In `takes`: the non-zeros in the tensor's current tile.",
    parameters: [tensor],
    onlyInTakes: true,
  },
  {
    name: 'extent',
    doc: "In `takes`: the length of the index's current range.",
    parameters: [{ name: 'index', doc: 'An index of the workload.', type: 'index' }],
    onlyInTakes: true,
  },
  {
    name: 'body',
    doc: 'In `takes`: the time that the block would take without it.',
    parameters: [],
    onlyInTakes: true,
  },
];
