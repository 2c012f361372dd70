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
];

export const load: Signature = {
  name: 'load',
  doc: 'Reads a tensor file.',
  parameters: [
    { name: 'path', doc: 'Relative to the file that it is written in.', type: 'text' },
    { name: 'key', doc: 'Which array of an archive.', type: 'text', optional: true },
  ],
};
