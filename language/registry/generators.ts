import { formatCount } from '../format.js';
import { fraction, naturalNumber, type Signature, type SignatureParameter } from './signature.js';

const density: SignatureParameter = { name: 'density', doc: 'The expected share of non-zeros.', type: fraction };

const seed: SignatureParameter = {
  name: 'seed',
  doc: "Picks the random draw, together with the tensor's name.",
  type: { whole: true, min: 0, max: 2 ** 32 - 1 },
  default: 0,
};

const values: SignatureParameter = {
  name: 'values',
  doc: 'Any data of the same shape, which gives the chosen elements their values, zeros included. Ones if absent.',
  type: 'data',
  optional: true,
};

const mean: SignatureParameter = { name: 'mean', doc: 'The centre of the values.', type: {}, default: 0 };

export const block: SignatureParameter = {
  name: 'block',
  doc: 'The sizes of an aligned block in the last ranks, such as [3, 3]. It is 1 wide in the ranks before them.',
  type: 'sizes',
};

export const lastRank: SignatureParameter = {
  name: 'along',
  doc: 'The rank to go along, counted from 0. The last if absent.',
  type: 'rank',
  optional: true,
};

export const patternParameters: SignatureParameter[] = [
  block,
  { name: 'n', doc: 'The non-zeros of a block.', type: { whole: true, min: 1, max: 32 } },
  { name: 'count', doc: 'How many patterns there are.', type: { whole: true, min: 1, max: 4096 } },
];

export const generators: Signature[] = [
  { name: 'uniform', doc: 'Each element is non-zero with the same probability.', parameters: [density, seed, values] },
  {
    name: 'skewed',
    doc: 'Each slice has its own density, drawn evenly from density ± spread × min(density, 1 - density).',
    parameters: [
      density,
      { name: 'spread', doc: 'How unequal the slices are.', type: fraction, default: 1 },
      { name: 'per', doc: 'The rank that numbers the slices, counted from 0.', type: 'rank', default: 0 },
      seed,
      values,
      {
        name: 'sigma',
        doc: 'In place of a spread: the densities are log-normal, and this is the deviation of their logarithms.',
        type: { min: 0, max: 10 },
        optional: true,
      },
    ],
    faultOf: ({ spread, sigma }) =>
      sigma !== undefined && spread !== 1 ? "Give either 'spread' or 'sigma', but not both." : undefined,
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
      values,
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
  {
    name: 'exactly',
    doc: 'An exact number of non-zeros, at random places.',
    parameters: [{ name: 'count', doc: 'The non-zeros of the tensor.', type: naturalNumber }, seed, values],
    faultOf({ count = 0 }, tensor) {
      const size = tensor?.shape.reduce((elements, each) => elements * each, 1) ?? Infinity;
      if (count <= size) return undefined;
      return `${tensor?.name} has ${formatCount(size)} elements, so it cannot hold ${formatCount(count)} non-zeros.`;
    },
  },
  {
    name: 'blocks',
    doc: 'Each aligned block is kept whole with the same probability, or else is all zeros.',
    parameters: [block, { ...density, doc: 'The expected share of blocks that are kept.' }, seed, values],
  },
  {
    name: 'patterns',
    doc: 'Draws some different patterns of n non-zeros, and gives each aligned block one of them at random.',
    parameters: [...patternParameters, seed, values],
  },
  {
    name: 'clustered',
    doc: 'Runs of zeros and of non-zeros along one rank, from a chain with two states.',
    parameters: [
      density,
      { name: 'length', doc: 'The mean length of a run of non-zeros.', type: { min: 1 } },
      lastRank,
      seed,
      values,
    ],
    faultOf({ density: share = 0, length = 1 }) {
      const least = share / (1 - share);
      if (share === 1 || length >= least * (1 - 1e-12)) return undefined;
      return `At this density, runs of non-zeros have a mean length of at least ${Number(least.toPrecision(4))}.`;
    },
  },
  {
    name: 'normal',
    doc: 'Dense values from a normal (Gaussian) distribution.',
    parameters: [mean, { name: 'sigma', doc: 'The standard deviation.', type: { min: 0 }, default: 1 }, seed],
  },
  {
    name: 'laplace',
    doc: 'Dense values from a Laplace distribution, which has a sharper peak and longer tails than a normal one.',
    parameters: [
      mean,
      { name: 'scale', doc: 'The mean distance from the centre.', type: { min: 0 }, default: 1 },
      seed,
    ],
  },
  {
    name: 'between',
    doc: 'Dense values spread evenly from low to high.',
    parameters: [
      { name: 'low', doc: 'The least value.', type: {} },
      { name: 'high', doc: 'The greatest value.', type: {} },
      {
        name: 'step',
        doc: 'Draws only low, low + step and so on, up to and including high. Any real number if absent.',
        type: { positive: true },
        optional: true,
      },
      seed,
    ],
    faultOf: ({ low = 0, high = 0 }) => (low > high ? `'low' is ${low}, which is above 'high', ${high}.` : undefined),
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
