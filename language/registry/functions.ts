import type { Signature, SignatureParameter } from './signature.js';

const value: SignatureParameter = { name: 'value', doc: 'A plain number.', type: 'any' };
const values: SignatureParameter = { name: 'values', doc: 'Quantities of one dimension.', type: 'any' };
const tensor: SignatureParameter = { name: 'tensor', doc: 'A tensor of the workload.', type: 'tensor' };

const any = (name: string, doc: string): SignatureParameter => ({ name, doc, type: 'any' });
const quantity = any('value', 'A number or a quantity.');
const condition = any('condition', 'True unless it is 0.');
const keys = any('keys', 'One or more, and then `for` and one variable. Later keys break ties, and then the variable.');
const marked: SignatureParameter[] = [
  any('value', 'A constant.'),
  { name: 'note', doc: 'Where the value comes from.', type: 'text', optional: true },
];

export const functionSignatures: Signature[] = [
  { name: 'ceil', doc: 'Rounds up, forgiving floating-point error.', parameters: [value] },
  { name: 'floor', doc: 'Rounds down, forgiving floating-point error.', parameters: [value] },
  { name: 'round', doc: 'Rounds to the nearest whole number, and halves to the even one.', parameters: [value] },
  {
    name: 'min',
    doc: 'The smallest argument, or with `for` the smallest term (0 if there is none).',
    parameters: [values],
    variadic: true,
    reduces: 'optionally',
  },
  {
    name: 'max',
    doc: 'The largest argument, or with `for` the largest term (0 if there is none).',
    parameters: [values],
    variadic: true,
    reduces: 'optionally',
  },
  { name: 'abs', doc: 'The magnitude.', parameters: [quantity] },
  { name: 'sign', doc: '-1, 0 or 1.', parameters: [quantity] },
  {
    name: 'mod',
    doc: 'The remainder, which has the sign of the divisor.',
    parameters: [quantity, any('divisor', 'Of the same dimension, and not 0.')],
  },
  { name: 'pow', doc: 'A power.', parameters: [any('base', 'A plain number.'), any('exponent', 'A plain number.')] },
  { name: 'sqrt', doc: 'The square root.', parameters: [value] },
  { name: 'exp', doc: 'The power of e.', parameters: [value] },
  { name: 'log2', doc: 'The logarithm to base 2.', parameters: [value] },
  {
    name: 'binomial',
    doc: 'The number of ways to choose some of the items.',
    parameters: [any('items', 'A whole number.'), any('chosen', 'A whole number.')],
  },
  {
    name: 'bit',
    doc: "One bit of a whole number in two's complement.",
    parameters: [value, any('place', 'Counted from 0, the lowest. Bits below that are 0.')],
  },
  { name: 'popcount', doc: 'The number of ones in the binary digits of the magnitude.', parameters: [value] },
  { name: 'not', doc: '1 if the condition is 0, else 0.', parameters: [condition] },
  {
    name: 'if',
    doc: 'One of two values. The other is not computed.',
    parameters: [condition, any('then', 'The value if it holds.'), any('otherwise', 'Of the same dimension.')],
  },
  {
    name: 'sum',
    doc: 'Adds terms up, as in `sum(W[k, c] for c)`.',
    parameters: [any('term', 'A number or a quantity, and then `for` and the variables.')],
    reduces: 'always',
  },
  {
    name: 'any',
    doc: '1 if the condition holds somewhere, as in `any(W[k, c] < 0 for c)`, else 0.',
    parameters: [condition],
    reduces: 'always',
  },
  {
    name: 'all',
    doc: '1 if the condition holds everywhere, as in `all(W[k, c] == 0 for c)`, else 0.',
    parameters: [condition],
    reduces: 'always',
  },
  {
    name: 'rank',
    doc: 'The place of one value of a variable when all are ordered by rising keys, as in `rank(k, -W[j] for j < K)`.',
    parameters: [any('value', 'The value to look for. If the variable never has it, the place is -1.'), keys],
    reduces: 'always',
  },
  {
    name: 'nth',
    doc: 'The value of a variable that comes at some place when all are ordered by rising keys.',
    parameters: [any('place', 'Counted from 0. If there is no such place, the value is -1.'), keys],
    reduces: 'always',
  },
  { name: 'assumed', doc: 'Its value, which reports list as assumed.', parameters: marked },
  { name: 'fitted', doc: 'Its value, which reports list as fitted to a result.', parameters: marked },
  {
    name: 'dim',
    doc: 'The size of one rank of a tensor.',
    parameters: [tensor, { name: 'rank', doc: 'Counted from 0.', type: 'rank' }],
  },
  {
    name: 'nnz',
    doc: "In a mapping: the non-zeros in the tensor's current tile. In `expect`: those of a whole tensor.",
    parameters: [tensor],
    onlyInTakes: true,
  },
  {
    name: 'extent',
    doc: "In a mapping: the length of the index's current range.",
    parameters: [{ name: 'index', doc: 'An index of the workload.', type: 'index' }],
    onlyInTakes: true,
  },
  {
    name: 'body',
    doc: 'In `takes`: the time that the block would take without it.',
    parameters: [],
    onlyInTakes: true,
  },
];
