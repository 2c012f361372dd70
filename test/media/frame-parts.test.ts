import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Answer, Query } from '../../language/model/inspection.js';
import { packAnswer, unpackAnswer } from '../../language/model/packing.js';
import { csvOf } from '../../media/preview/export/csv.js';
import { nearestHeld } from '../../media/preview/frame/nearest-answer.js';

test('CSV keeps formulas as text, and numbers as numbers', () => {
  const rows = [
    ['=1+1', -2.5],
    ['+a', 0],
    ['-a', undefined],
    [' @a', NaN],
    ['a,"b"', 1e-7],
    ['\t=1', 3],
  ];
  expect(csvOf({ columns: ['name', '=n'], rows }).split('\r\n')).toEqual([
    "name,'=n",
    "'=1+1,-2.5",
    "'+a,0",
    "'-a,",
    "' @a,",
    '"a,""b""",1e-7',
    `"'\t=1",3`,
    '',
  ]);
});

test('answers come through packing unchanged', () => {
  const number = fc.oneof(fc.constant(0), fc.nat(40), fc.maxSafeNat());
  const list = fc.array(number, { minLength: 60, maxLength: 200 });
  fc.assert(
    fc.property(list, fc.constantFrom([], [0.5], [-1]), (slots, odd) => {
      const answer = { slots, densities: [...slots, ...odd], rows: 2, events: { spans: [] } } as unknown as Answer;
      expect(unpackAnswer(packAnswer(answer))).toEqual(answer);
    }),
  );
});

test('a list of mostly zeros packs to far less than its JSON', () => {
  const answer = { slots: Array.from({ length: 8000 }, (_, at) => (at % 8 === 0 ? 20 : 0)) } as Answer;
  // A character each for the count, the zero and its run.
  expect(packAnswer(answer).length).toBeLessThan(3100);
});

test('a report answers with the finest window that covers the question', () => {
  const window = (from: number, to: number, rest = {}): Query => ({
    kind: 'timeline',
    from,
    to,
    bins: 10,
    depth: 1,
    ...rest,
  });
  const held: Query[] = [window(0, 1000), window(100, 200, { rows: 4 }), { kind: 'snapshot', cycle: 7 }];
  const wanted: Query[] = [
    window(120, 130, { firstRow: 1, rows: 3 }),
    window(120, 130, { firstRow: 2, rows: 3 }),
    window(90, 130, { rows: 4 }),
    window(120, 130, { depth: 2 }),
    { cycle: 7, kind: 'snapshot' },
    { kind: 'snapshot', cycle: 8 },
  ];
  expect(wanted.map((query) => nearestHeld(held, query))).toEqual([1, 0, 0, -1, 2, -1]);
});
