import { positiveWhole, type NumberType, type Signature } from './signature.js';

const cycles: NumberType = { dimension: 'cycles', whole: true, min: 0 };

/** Keywords of a mapping that take arguments. */
export const clauses: Signature[] = [
  {
    name: 'systolic',
    doc: 'Data passes from PE to PE, so each starts later than its neighbour, and the loop pays for fill and drain.',
    parameters: [
      { name: 'hop', doc: 'Cycles from one PE to the next.', type: cycles, default: 1 },
      {
        name: 'preload',
        doc: "Cycles for each PE of the loop's first axis to take its stationary operand, before any PE starts.",
        type: cycles,
        default: 0,
      },
    ],
  },
  {
    name: 'use',
    doc: 'Charges uses of a unit in each visit of the block: energy, but no time and no product.',
    parameters: [{ name: 'times', doc: 'How many, rounded up. It may read tensors.', type: 'any', default: 1 }],
  },
  {
    name: '?',
    doc: "Leaves a step, or all of a loop's cuts, to the search. Bare numbers are the only steps to try.",
    parameters: [
      { name: 'pieces', doc: 'The loop cuts the range into exactly so many.', type: positiveWhole, optional: true },
      { name: 'min_pieces', doc: 'Into at least so many.', type: positiveWhole, optional: true },
      { name: 'max_pieces', doc: 'Into at most so many.', type: positiveWhole, optional: true },
      {
        name: 'max_items',
        doc: 'All cuts of the loop together make at most so many pieces.',
        type: positiveWhole,
        optional: true,
      },
    ],
  },
];
