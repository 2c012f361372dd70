import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { evaluateFormula, functions, operators, type Formula } from '../../../language/model/formula.js';
import { compileSweep, compileVisit, type Cut } from '../../../server/simulator/formulas/compile.js';
import { Meter } from '../../../server/simulator/formulas/meter.js';
import { denseTensor, onesTensor, sparseTensor } from '../../../server/simulator/tensors/tensor.js';

type F = Formula<number>;
const number = (value: number): F => ({ kind: 'number', value });
const variable = (variable: number): F => ({ kind: 'variable', variable });

const tensors = [
  denseTensor([3, 4], Int8Array.of(1, -2, 0, 3, 0, 0, -128, 2, 2, 127, 0, -1)),
  denseTensor([5], Float64Array.of(0.5, -1.25, 0, 2.9999999999999996, 0.5)),
  sparseTensor([4, 2, 5], Float64Array.of(0, 3, 4, 11, 17, 31, 32, 39)),
  onesTensor([2]),
  sparseTensor([6], Float64Array.of(1, 4), Float32Array.of(2.5, -3)),
  denseTensor([], Uint32Array.of(2 ** 32 - 3)),
];
const INDICES = 3;

function elementOf(tensor: number, coordinates: number[]) {
  const { shape, valueAt } = tensors[tensor];
  if (!coordinates.every((at, rank) => at >= 0 && at < shape[rank])) return 0;
  return valueAt(coordinates.reduce((position, at, rank) => position * shape[rank] + at, 0));
}

const call = (name: string, ...args: F[]) => ({ kind: 'call', name, args }) as F;
const anyVariable = fc.nat(INDICES - 1);

function formulas(depth: number): fc.Arbitrary<F> {
  const simple = fc.oneof(
    fc.constantFrom(0, 1, 2, 3, 4, -1, -3, 0.5, 0.1, 40).map(number),
    anyVariable.map(variable),
    anyVariable.map(variable),
    fc.nat(1).map((leaf): F => ({ kind: 'leaf', leaf })),
  );
  if (depth === 0) return simple;
  const part = formulas(depth - 1);
  const size = fc.oneof(
    fc.constantFrom(undefined, number(3), number(19)),
    part.map((size) => call('min', size, number(4.5))),
  );
  const over = fc.record({ variable: anyVariable, size });
  const where = fc.option(part, { nil: undefined, freq: 2 });
  // Keys that are not numbers have no order.
  const key = part.map((key) => call('if', { kind: 'binary', operator: '==', left: key, right: key }, key, number(0)));
  const arity = (name: string) => (name === 'if' ? 3 : /min|max|mod|pow|bi/.test(name) ? 2 : 1);
  const names = Object.keys(functions).filter((name) => name !== 'binomial');
  const kind = <Kind extends string>(name: Kind) => fc.constant(name);
  return fc.oneof(
    simple,
    fc.record({ kind: kind('binary'), operator: fc.constantFrom(...Object.keys(operators)), left: part, right: part }),
    fc.record({ kind: kind('binary'), operator: fc.constantFrom(...'+-*/'), left: part, right: part }),
    fc
      .tuple(fc.constantFrom(...names, 'mod', 'if'), part, part, part)
      .map(([name, ...args]) => call(name, ...args.slice(0, arity(name)))),
    fc
      .tuple(fc.nat(tensors.length - 1), part, part, part)
      .map(([tensor, ...all]) => ({ kind: 'element', tensor, subscripts: all.slice(0, tensors[tensor].shape.length) })),
    fc.record({
      kind: kind('reduction'),
      name: fc.constantFrom('sum', 'min', 'max', 'any', 'all'),
      over: fc.array(over, { minLength: 1, maxLength: 2 }),
      args: fc.tuple(part),
      where,
    }),
    fc.record({
      kind: kind('reduction'),
      name: fc.constantFrom('rank', 'nth'),
      over: fc.tuple(over),
      args: fc.oneof(fc.tuple(part, key), fc.tuple(part, key, key)),
      where,
    }),
  ) as fc.Arbitrary<F>;
}

function piecesOf(lo: number[], hi: number[], [cut, ...rest]: Cut[]): number[][][] {
  if (!cut) return [[lo, hi]];
  const pieces = [];
  for (let start = lo[cut.index]; start < hi[cut.index]; start += cut.step) {
    const [from, to] = [[...lo], [...hi]];
    [from[cut.index], to[cut.index]] = [start, Math.min(start + cut.step, hi[cut.index])];
    pieces.push(...piecesOf(from, to, rest));
  }
  return pieces;
}

function roomFor(pieces: number) {
  const [values, leasts] = [new Float64Array(pieces), new Float64Array(pieces)];
  return { values, leasts, total: 0, leastTotal: 0, arePlain: true };
}

test('compiled formulas give what their definition gives, call after call', () => {
  const corner = (min: number) => fc.array(fc.integer({ min, max: 3 }), { minLength: INDICES, maxLength: INDICES });
  const visits = fc.array(fc.tuple(corner(0), corner(1), fc.constantFrom(2, 0.75)), { minLength: 2, maxLength: 3 });
  const cutLists = fc.array(fc.record({ index: anyVariable, step: fc.integer({ min: 1, max: 2 }) }), { maxLength: 3 });
  const property = fc.property(formulas(3), cutLists, visits, (formula, cuts, boxes) => {
    const visit = compileVisit(formula, tensors, INDICES, (leaf) => leaf);
    const sweep = compileSweep([formula, number(1)], tensors, INDICES, (leaf) => leaf, cuts);
    for (const [start, lengths, leaf] of boxes) {
      const end = start.map((at, index) => at + lengths[index]);
      const leaves = Float64Array.of(leaf, -1);
      const pieces = piecesOf(start, end, cuts);
      const expected = pieces.map(([lo, hi]) =>
        evaluateFormula(formula, (slot) => leaves[slot], {
          variables: [...lo],
          rangeOf: (index) => [lo[index], hi[index]],
          elementOf,
        }),
      );
      const out = roomFor(pieces.length);
      sweep(start, end, leaves, out);
      expect(out.arePlain).toBe(expected.every((value) => Number.isInteger(value) && value >= 1 && value < 2 ** 31));
      expect([out.total, out.leastTotal]).toEqual([expected.reduce((a, b) => a + b, 0), pieces.length]);
      expect([[...out.values], pieces.map(([lo, hi]) => visit(lo, hi, leaves))]).toEqual([expected, expected]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1200 });
});

const sumOf = (term: F, size: number): F => ({
  kind: 'reduction',
  name: 'sum',
  over: [{ variable: 1, size: number(size) }],
  args: [term],
});
const once = (formula: F, checkpoint?: () => void) =>
  compileVisit(formula, [], 0, () => 0, checkpoint)([], [], new Float64Array(0));

test('an order is made once for all the elements of its block', () => {
  const valueAt = vi.fn((position: number) => -position);
  const start: F = { kind: 'binary', operator: '-', left: variable(0), right: call('mod', variable(0), number(4)) };
  const subscripts: F[] = [{ kind: 'binary', operator: '+', left: start, right: variable(1) }];
  const args: F[] = [call('mod', variable(0), number(4)), { kind: 'element', tensor: 0, subscripts }];
  const formula: F = { kind: 'reduction', name: 'rank', over: [{ variable: 1, size: number(4) }], args };
  const out = roomFor(8);
  const counted = { ...onesTensor([8]), isPattern: false, valueAt };
  const sweep = compileSweep([formula, number(0)], [counted], 1, () => 0, [{ index: 0, step: 1 }]);
  sweep([0], [8], new Float64Array(0), out);
  expect([[...out.values], valueAt.mock.calls.length]).toEqual([[3, 2, 1, 0, 3, 2, 1, 0], 8]);
});

test('a long reduction can be cancelled, and an endless one is refused', () => {
  const cancel = () => {
    throw new Error('cancelled');
  };
  expect(() => once(sumOf(variable(1), 5e6), cancel)).toThrow('cancelled');
  expect(() => once(sumOf(number(1), Infinity))).toThrow('A reduction runs over endlessly many values');
  const meter = new Meter(undefined, 1000);
  meter.left = -1;
  expect(() => meter.tick()).toThrow('more than 1,000 terms');
});
