import { expect, test } from 'vitest';
import type { Simulator } from '../../../server/actions/advice/trials.js';
import { matrixVector, rowsOf } from '../simulator/cost.js';
import { searchesOf } from './drafts.js';

async function adviceFor(text: string, code: string) {
  const search = (await searchesOf(text)).searches.find((each) => each.code === code)!.start();
  await search.ended;
  return Object.fromEntries(search.offers.map(({ title, after }) => [title, after]));
}

const pair = 'array pe[2] { unit MAC }';
const inner = '{ for k { skip zero A run MAC } }';
const uneven = (loop: string) => matrixVector(rowsOf([4, 4, 1, 1]), pair, `${loop} ${inner}`);

test('another policy', async () => {
  // One PE has 4 + 4 and the other 1 + 1. Dealt in turn, each has 5; by stealing, the second takes a 4 at cycle 2.
  expect(await adviceFor(uneven('parallel m over pe'), 'imbalance')).toMatchObject({
    'Balance with `cyclic`: 8 → 5 cycles': uneven('parallel m over pe balance cyclic'),
    'Balance with `steal`: 8 → 6 cycles': uneven('parallel m over pe balance steal'),
  });
});

test('a barrier further out', async () => {
  const rows = [
    [1, 0, 1, 0],
    [0, 1, 0, 1],
  ];
  const text = (body: string) => matrixVector(rows, pair, body);
  // In each column one PE works while the other waits, but each has only two products.
  const before = '\n  for k {\n    parallel m over pe {\n      skip zero A run MAC\n    }\n  }\n';
  expect(await adviceFor(text(before), 'imbalance')).toEqual({
    'Move the barrier outwards: swap `parallel m` with `for k`: 4 → 2 cycles': text(
      '\n  parallel m over pe {\n    for k {\n      skip zero A run MAC\n    }\n  }\n',
    ),
    'Move the barrier outwards: deal all of the loop over k at once: 4 → 2 cycles': text(
      '\n  parallel k, m over pe {\n    skip zero A run MAC\n  }\n',
    ),
    'Let PEs run ahead with `slack 2`: 4 → 2 cycles': text(before.replace('pe {', 'pe slack 2 {')),
  });
});

test('a tile that fills the PEs, and an axis that was unused', async () => {
  const text = (loops: string) => matrixVector(rowsOf([1, 1, 1, 1]), pair, loops);
  const advice = await adviceFor(text('for m, k { parallel m over pe { run MAC } }'), 'unfilled');
  expect(advice['Change `for m, k` to `m by 2`: 4 → 2 cycles']).toBe(
    text('for m by 2, k { parallel m over pe { run MAC } }'),
  );
  expect(await adviceFor(text('for m { run MAC }'), 'unfilled')).toEqual({
    'Turn `for m` into `parallel` over pe: 4 → 2 cycles': text('parallel m over pe { run MAC }'),
  });
});

test('a format and a loop order that spare a memory', async () => {
  const parts = 'memory DRAM(bandwidth: 1 bit/cycle) memory Buffer unit MAC';
  const sparse = matrixVector(rowsOf([1, 1], 4), parts, 'keep A in DRAM keep A in Buffer for m, k { run MAC }');
  // 8 words of 8 bits become 2 words, each with a coordinate of 3 bits or a count of 2.
  expect(Object.keys(await adviceFor(sparse, 'bandwidth'))).toEqual([
    'Keep A as `rle(bits: 2)` in DRAM: 64 → 20 cycles',
    'Keep A as `coo` in DRAM: 64 → 22 cycles',
  ]);
  const ordered = (loops: string) => matrixVector(rowsOf([4, 4]), parts, `keep X in DRAM ${loops} run MAC }`);
  // X is fetched for each of two rows, or only once.
  expect(await adviceFor(ordered('for m, k { keep X in Buffer'), 'bandwidth')).toEqual({
    'Swap the loops over m and k: 64 → 32 cycles': ordered('for k, m { keep X in Buffer'),
    'Move the `keep` in Buffer outside `for m, k`: 64 → 32 cycles': ordered('keep X in Buffer for m, k {'),
  });
});

test('nothing is offered where nothing helps', async () => {
  expect(await adviceFor(matrixVector([[1]], pair, 'parallel m over pe { run MAC }'), 'unfilled')).toEqual({});
});

test('the largest tile that fits, although a smaller one does not', async () => {
  // Tiles of 2 or 4 hold both non-zeros. With 3, and with 1, each holds one: 8 bits and a bit for each element.
  const parts = 'memory DRAM memory Buffer(size: 12 bit) unit MAC';
  const text = (step: number) =>
    matrixVector(
      [[0, 0, 1, 1, 0]],
      parts,
      `keep A in DRAM for k by ${step} { keep A as bitmask in Buffer for k { run MAC } }`,
    );
  const advice = await adviceFor(text(5), 'capacity');
  expect(advice['Shrink the tile to `k by 3`, the largest that fits Buffer: 5 cycles']).toBe(text(3));
});

test('a search ends when its time is up', async () => {
  const simulator: Simulator = {
    evaluate: (_, { signal } = {}) =>
      new Promise((_resolve, reject) => signal!.addEventListener('abort', () => reject(signal!.reason))),
  };
  const search = (await searchesOf(uneven('parallel m over pe'), { simulator, seconds: 0.05 })).searches[0].start();
  await search.ended;
  expect([search.state, search.offers]).toEqual(['out of time', []]);
});

test('advice that charges a block less often says so', async () => {
  const rows = [
    [1, 0, 1, 0],
    [0, 1, 0, 1],
  ];
  const text = matrixVector(rows, pair, 'for k { takes body + 1 parallel m over pe { skip zero A run MAC } }');
  // Four columns take 1 + 1. After either edit the PEs take 2 + 1 side by side.
  expect(Object.keys(await adviceFor(text, 'imbalance'))).toEqual(
    expect.arrayContaining([
      'Move the barrier outwards: swap `parallel m` with `for k` ' +
        '(`takes` would count for each piece of `parallel m`): 8 → 3 cycles',
      'Move the barrier outwards: deal all of the loop over k at once (`takes` would count less often): 8 → 3 cycles',
    ]),
  );
});

test('the figures of a variant name it', async () => {
  const base = uneven('parallel m over pe');
  const variant = `mapping Other = ${/mapping (\w+)/.exec(base)![1]}\n`;
  expect(await adviceFor(variant + base, 'imbalance')).toHaveProperty(['Balance with `cyclic`: 8 → 5 cycles in Other']);
});
