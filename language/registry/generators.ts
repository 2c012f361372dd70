import { fraction, type Signature, type SignatureParameter } from './signature.js';

const density: SignatureParameter = { name: 'density', doc: 'The expected share of non-zeros.', type: fraction };

const seed: SignatureParameter = {
  name: 'seed',
  doc: "Picks the random draw, together with the tensor's name.",
  type: { whole: true, min: 0, max: 2 ** 32 - 1 },
  default: 0,
};

export const generators: Signature[] = [
  { name: 'uniform', doc: 'Each element is non-zero with the same probability.', parameters: [density, seed] },
  {
    name: 'skewed',
    doc: 'Each slice has its own density, drawn evenly from density ± spread × min(density, 1 - density).',
    parameters: [
      density,
      { name: 'spread', doc: 'How unequal the slices are.', type: fraction, default: 1 },
      { name: 'along', doc: 'The rank that numbers the slices, counted from 0.', type: 'rank', default: 0 },
      seed,
    ],
  },
  {
    name: 'nm',
    doc: 'Exactly n non-zeros, at random places, in each aligned block of m elements along one rank.',
    parameters: [
      { name: 'n', doc: 'The non-zeros of a block.', type: { whole: true, min: 0, max: 32 } },
      { name: 'm', doc: 'The elements of a block.', type: { whole: true, min: 1, max: 32 } },
      {
        name: 'along',
        doc: 'The rank of the blocks, counted from 0. The last if absent.',
        type: 'rank',
        optional: true,
      },
      seed,
    ],
    faultOf({ n = 0, m = 1, along }, tensor) {
      if (n > m) return `A block of ${m} cannot hold ${n} non-zeros. Did you mean nm(${m}, ${n})?`;
      if (!tensor) return undefined;
      const { name, shape } = tensor;
      if (shape.length === 0) return `${name} is a scalar, so it has no blocks.`;
      const rank = along ?? shape.length - 1;
      if (shape[rank] % m === 0) return undefined;
      const advice = along === undefined && shape.length > 1 ? " 'along' chooses another rank." : '';
      const size = shape[rank];
      return `Rank ${rank} of ${name} has size ${size}, which is not a multiple of the block size ${m}.${advice}`;
    },
  },
];

export const load: Signature = {
  name: 'load',
  doc: 'Reads a tensor file.',
  parameters: [
    { name: 'path', doc: 'Relative to the file that it is written in.', type: 'text' },
    { name: 'key', doc: 'Which array of an archive.', type: 'text', optional: true },
  ],
};
