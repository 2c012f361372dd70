import type { Signature, SignatureParameter } from './signature.js';

const data: SignatureParameter = {
  name: 'data',
  doc: 'Any data of a tensor: a file, a list, an earlier tensor, a parameter or another transform.',
  type: 'data',
};

export const reshape: Signature = {
  name: 'reshape',
  doc: 'The same elements in the same row-major order, in the declared shape.',
  parameters: [data],
};

export const permute: Signature = {
  name: 'permute',
  doc: "Reorders the ranks, like NumPy's transpose: rank i of the result is rank order[i] of the data.",
  parameters: [
    data,
    { name: 'order', doc: 'Each rank of the data once, counted from 0, such as [1, 0].', type: 'order' },
  ],
};

export const computed: Signature = {
  name: 'computed',
  doc: 'The values that the `compute` of this tensor gives: its sums of products.',
  parameters: [],
};

/** They stand wherever a generator can. */
export const transforms: Signature[] = [reshape, permute, computed];
