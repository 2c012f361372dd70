import type { Signature, SignatureParameter } from './signature.js';

function width(name: string, field: string): SignatureParameter {
  const doc = `Bits per ${field}; the fewest that serve if absent.`;
  return { name, doc, type: { whole: true, min: 1, max: 64 }, optional: true };
}

export const formats: Signature[] = [
  { name: 'dense', doc: 'Every element, zero or not, and no metadata.', parameters: [] },
  { name: 'bitmask', doc: 'The non-zeros, and one bit for each element.', parameters: [] },
  {
    name: 'rle',
    doc: 'The non-zeros, each with the count of zeros before it. A run too long to count needs filler entries.',
    parameters: [{ name: 'bits', doc: 'Bits per count.', type: { whole: true, min: 1, max: 32 } }],
  },
  {
    name: 'csr',
    doc: 'Compressed sparse rows: the non-zeros with their columns, and pointers to the rows.',
    parameters: [width('index_bits', 'column index'), width('pointer_bits', 'row pointer')],
  },
  { name: 'coo', doc: 'The non-zeros with their coordinates.', parameters: [width('index_bits', 'coordinate')] },
];
