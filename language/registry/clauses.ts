import type { NumberType, Signature } from './signature.js';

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
];
