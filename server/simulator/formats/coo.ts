import { bitsFor, type Format } from './format.js';

/** A coordinate per rank for each non-zero. */
export const coo: Format = (args, { spans }) => ({
  compressed: true,
  needs: 'count',
  elementBits: 0,
  nonZeroBits: spans.reduce((bits, span) => bits + (args.index_bits ?? bitsFor(span)), 0),
});
