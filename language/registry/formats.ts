import type { NumberType, Signature, SignatureParameter } from './signature.js';

/** Where these are wanted, a plain number counts bits too. */
export const someBits: NumberType = { dimension: 'size', min: 0 };
const wholeBits: NumberType = { ...someBits, whole: true };
const fieldBits: NumberType = { whole: true, min: 0, max: 64 };
const count: NumberType = { whole: true, min: 1, max: 2 ** 20 };

function optional(name: string, type: SignatureParameter['type'], doc: string): SignatureParameter {
  return { name, doc, type, optional: true };
}

function width(name: string, field: string, min = 1): SignatureParameter {
  return optional(name, { ...fieldBits, min }, `Bits per ${field}; the fewest that serve if absent.`);
}

const runBits: SignatureParameter = { name: 'bits', doc: 'Bits per count.', type: { whole: true, min: 1, max: 32 } };
const blockDoc = 'A length or a shape such as [4, 4], for the last ranks.';
const blockRank = optional('along', 'rank', 'The rank of the blocks, counted from 0. The last if absent.');

/** Every format ends with these. */
export const formatOptions = [
  optional('word', someBits, "Bits per word in this memory; those of the tensor's type if absent. It may be a mean."),
  optional('header', someBits, 'Added to each tile, and to each part of one that moves.'),
  optional('align', { ...wholeBits, min: 1 }, 'Each tile or part is padded to a multiple of this.'),
  optional('table', wholeBits, 'Held once by each instance beside its tile, and moved once.'),
];

function format(name: string, doc: string, ...parameters: SignatureParameter[]): Signature {
  return { name, doc, parameters: [...parameters, ...formatOptions] };
}

/** Those that hold any tensor without loss and bring all their own metadata, so that one can replace another. */
export const plainFormats = [
  format('dense', 'Every element, zero or not, and no metadata.'),
  format('bitmask', 'The non-zeros, and one bit for each element.'),
  format(
    'rle',
    'The non-zeros, each with the count of zeros before it. A run too long to count needs filler entries.',
    runBits,
  ),
  format(
    'csr',
    'Compressed sparse rows: the non-zeros with their columns, and pointers to the rows.',
    width('index_bits', 'column index'),
    width('pointer_bits', 'row pointer'),
  ),
  format('coo', 'The non-zeros with their coordinates.', width('index_bits', 'coordinate')),
];

function faultOfPattern({ n, m }: Record<string, number | undefined>): string | undefined {
  if ((n === undefined) !== (m === undefined)) return "A mask needs both 'n' and 'm'.";
  return n !== undefined && m !== undefined && n > m ? `A block of ${m} cannot hold ${n} non-zeros.` : undefined;
}

export const formats: Signature[] = [
  ...plainFormats,
  format(
    'bcsr',
    'Block CSR: each aligned block that has a non-zero is stored whole, with its column; pointers lead to the rows.',
    { name: 'block', doc: blockDoc, type: 'any' },
    width('index_bits', 'column index'),
    width('pointer_bits', 'row pointer'),
  ),
  {
    ...format(
      'nm',
      'n slots for each aligned block of m elements, each a word and an index. Unused slots are padding.',
      { name: 'n', doc: 'The slots of a block. No block may have more non-zeros.', type: count },
      { name: 'm', doc: 'The elements of a block.', type: count },
      blockRank,
      width('index_bits', 'slot', 0),
    ),
    faultOf: faultOfPattern,
  },
  {
    ...format(
      'codebook',
      'A code for each aligned block in place of its words, and a table with a block of words for each entry.',
      { name: 'entries', doc: 'The entries of the table.', type: { whole: true, min: 1, max: 2 ** 32 } },
      { name: 'block', doc: blockDoc, type: 'any' },
      optional('along', 'any', 'The rank or ranks of the blocks, if not the last.'),
      optional('n', count, 'With `m`: each m elements of a block also have a code for which n of them are kept.'),
      optional('m', { ...count, max: 1024 }, 'The elements of one mask.'),
      optional('code_bits', { ...count, min: 0 }, 'Bits per code; the fewest that tell the entries apart if absent.'),
    ),
    faultOf: faultOfPattern,
  },
  format('levels', 'A format built from levels, outermost first, such as `levels(offsets, coordinates)`.', {
    name: 'levels',
    doc: 'One or more of `dense`, `offsets`, `bitmask`, `coordinates` and `runs`.',
    type: 'any',
  }),
  format(
    'bits',
    'The general format: the bits of each element are given, and a tile takes their sum, rounded up.',
    optional('data', 'any', 'For each element, a number or a tensor. If absent, a word for each non-zero.'),
    optional('meta', 'any', 'Metadata for each element, a number or a tensor.'),
    optional('per_nonzero', someBits, 'Metadata for each non-zero.'),
  ),
];

function level(name: string, doc: string, ...parameters: SignatureParameter[]): Signature {
  const cuts = [
    optional('block', 'any', `The size of a cell. ${blockDoc} With \`along\`, one size for each of those ranks.`),
    optional('along', 'any', 'The rank that it cuts, or a list of ranks with the slowest first.'),
  ];
  return { name, doc, parameters: [...cuts, ...parameters] };
}

const padding = [
  optional('slots', count, 'The entries of a fibre come in groups of so many, and there is at least one group.'),
  optional('extra', { ...count, min: 0 }, 'Empty entries added to each fibre, such as one that marks its end.'),
];

/** What may stand in `levels(...)`. */
export const formatLevels: Signature[] = [
  level('dense', 'Stores every cell.', optional('bits', { ...count, min: 0 }, 'Bits per cell, such as a pointer.')),
  level('offsets', 'Stores every cell, with one pointer more than cells.', width('bits', 'pointer')),
  level('bitmask', 'Stores the cells that have a non-zero, and one bit for each cell.'),
  level(
    'coordinates',
    'Stores the cells that have a non-zero, each with its place.',
    width('bits', 'place', 0),
    ...padding,
  ),
  level(
    'runs',
    'Stores the cells that have a non-zero, each with the count of empty ones before it.',
    runBits,
    ...padding,
  ),
];
