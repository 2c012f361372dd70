import { block, lastRank, patternParameters } from './generators.js';
import { fraction, naturalNumber, positiveWhole, type Signature, type SignatureParameter } from './signature.js';

const data: SignatureParameter = {
  name: 'data',
  doc: 'Any data of a tensor: a file, a list, a generator, an earlier tensor, a parameter or another transform.',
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

const density: SignatureParameter = { name: 'density', doc: 'The share to keep.', type: fraction };

const pruning: Signature[] = [
  {
    name: 'prune',
    doc: 'Keeps the elements, or the aligned blocks, of the largest magnitude, and zeroes the rest.',
    parameters: [
      data,
      density,
      { ...block, optional: true },
      {
        name: 'norm',
        doc: 'Blocks are ranked by their summed magnitudes (1) or their summed squares (2).',
        type: { whole: true, min: 1, max: 2 },
        default: 1,
      },
    ],
  },
  {
    name: 'prune_nm',
    doc: 'Keeps the n largest magnitudes in each aligned block of m elements along one rank, and zeroes the rest.',
    parameters: [
      data,
      { name: 'n', doc: 'The elements that a block keeps.', type: naturalNumber },
      { name: 'm', doc: 'The elements of a block.', type: positiveWhole },
      lastRank,
    ],
    faultOf: ({ n = 0, m = 1 }) => (n > m ? `A block of ${m} cannot keep ${n} elements. n comes before m.` : undefined),
  },
  {
    name: 'prune_tiles',
    doc: 'Zeroes the weakest columns, cuts the others into tiles, and zeroes the weakest rows among all the tiles.',
    parameters: [
      data,
      { ...density, doc: 'The share to keep. Each of the two steps keeps its square root.' },
      { name: 'width', doc: 'The columns of a tile.', type: positiveWhole },
      { ...lastRank, doc: 'The rank that numbers the columns, counted from 0. The last if absent.' },
    ],
  },
  {
    name: 'prune_patterns',
    doc: 'Finds the commonest patterns of the n largest magnitudes in a block, and prunes each block to the best one.',
    parameters: [data, ...patternParameters],
  },
];

const others: Signature[] = [
  {
    name: 'topk',
    doc: 'A mask: 1 for the k greatest values along one rank, signs counted, and 0 for the rest.',
    parameters: [data, { name: 'k', doc: 'How many to mark.', type: naturalNumber }, lastRank],
  },
  {
    name: 'quantize',
    doc: 'Scales the largest magnitude to 2^(bits - 1) - 1, and rounds to whole numbers, halves to the even one.',
    parameters: [
      data,
      { name: 'bits', doc: 'The width of a signed result.', type: { whole: true, min: 2, max: 32 } },
      { ...lastRank, name: 'per', doc: 'The rank whose slices each have a scale. One scale for all if absent.' },
    ],
  },
  {
    name: 'differences',
    doc: 'Each element less the one before it along a rank. The first stays as it is.',
    parameters: [data, lastRank],
  },
  {
    name: 'smooth',
    doc: 'Makes neighbours along a rank alike. Independent values around 0 keep their variance.',
    parameters: [
      data,
      { name: 'correlation', doc: 'That of two neighbours in the result.', type: { min: -1, max: 1 } },
      lastRank,
    ],
  },
  {
    name: 'digits',
    doc: 'Splits whole numbers into digits along a new rank. Digit i has the weight 2^(bits × i).',
    parameters: [
      data,
      { name: 'count', doc: 'The digits of a number.', type: { whole: true, min: 1, max: 32 } },
      { name: 'bits', doc: 'The bits that a digit stands for.', type: { whole: true, min: 1, max: 16 }, default: 1 },
      {
        name: 'code',
        doc: '"binary" (two\'s complement, if absent), "magnitude", "booth" or "slices".',
        type: 'text',
        optional: true,
      },
      { ...lastRank, doc: 'The place of the new rank in the result, counted from 0. The last if absent.' },
    ],
    faultOf: ({ count = 1, bits = 1 }) =>
      count * bits > 48 ? `${count} digits of ${bits} bits are ${count * bits} bits; the limit is 48.` : undefined,
  },
];

/** They stand wherever a generator can. */
export const transforms: Signature[] = [reshape, permute, ...pruning, ...others, computed];
