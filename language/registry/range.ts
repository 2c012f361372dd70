import type { Signature } from './signature.js';

/** It stands for several values, so it has a meaning only in the lists of a sweep. */
export const range: Signature = {
  name: 'range',
  doc: 'In a sweep, the values from `from` up to and including `to`.',
  parameters: [
    { name: 'from', doc: 'The first value.', type: 'any' },
    { name: 'to', doc: 'No value lies beyond it.', type: 'any' },
    { name: 'step', doc: 'What is added to get the next value; 1 if absent.', type: 'any', optional: true },
    {
      name: 'factor',
      doc: 'What a value is multiplied by to get the next, in place of a step.',
      type: 'any',
      optional: true,
    },
  ],
};
