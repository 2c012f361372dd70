import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fixes, refactorings } from '../../../server/actions/plain-actions.js';
import { drawing, mutate, mutation, seeds } from '../../support/mutations.js';
import { draftsOf, promised, reference, searchesOf } from './drafts.js';

const parts = `workload Chain {
  index m < 4, k < 4, j < 2
  tensor A[4, 4]: int8 = [[1, 1, 1, 1], [1, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0]]
  tensor H[4] tensor B[2, 4] tensor Y[2]
  compute First: H[m] += A[m, k]
  compute Second: Y[j] += B[j, m] * H[m]
}
architecture Pair { array pe[2] { unit MAC } }
`;
const first = 'stage First { parallel m over pe { for k { skip zero A run MAC } } }';
const second = 'stage Second { for j { for m { run MAC } } }';
const chain = (...stages: string[]) => `${parts}mapping M: Chain on Pair {\n  ${stages.join('\n  ')}\n}\n`;
const byTitle = (all: { title: string; after: string }[]) => Object.fromEntries(all.map((r) => [r.title, r.after]));

async function fixesOf(text: string) {
  const drafts = await draftsOf(text);
  return byTitle(await fixes(drafts.analysis.problems[0], drafts));
}

async function refactoringsOn(text: string, place: string) {
  const drafts = await draftsOf(text);
  return byTitle(await refactorings(drafts.document.textDocument.positionAt(text.indexOf(place)), drafts));
}

async function adviceFor(text: string) {
  const searches = (await searchesOf(text)).searches.map(({ start }) => start());
  await Promise.all(searches.map(({ ended }) => ended));
  return byTitle(searches.flatMap(({ offers }) => offers));
}

test('a starting mapping has a stage for each product', async () => {
  const text = (await refactoringsOn(parts, 'workload'))['Create a mapping of Chain on Pair'];
  // 16 and 8 products on two units.
  expect((await reference(text)).result.cycles).toBe(8 + 4);
  const empty = `${parts}\nmapping ChainOnPair: Chain on Pair {}\n`;
  expect(Object.values(await fixesOf(empty))).toEqual([text]);
  // The first stage has rows of 4 + 4 on one PE.
  const added = (await fixesOf(chain(first)))['Add the missing stages'];
  expect((await reference(added)).result.cycles).toBe(8 + 4);
});

test('fixes and refactorings stay inside their stage', async () => {
  expect(await fixesOf(chain(first, 'stage Second { for j { run MAC } }'))).toEqual({
    'Add `for m` around `run`': chain(first, second),
  });
  const kept = (text: string) => text.replace('Pair { array', 'Pair { memory DRAM array');
  expect(await fixesOf(kept(chain(first, second)))).toEqual({
    'Keep A in DRAM, at the start of the stage': kept(chain(first.replace('{', '{ keep A in DRAM'), second)),
  });
  // The first stage uses `pe` too.
  expect(await refactoringsOn(chain(first, second), 'for m {')).toEqual({
    'Tile m with `for m by 2`': chain(first, 'stage Second { for j { for m by 2 { for m { run MAC } } } }'),
    'Swap `for m` with `for j`': chain(first, 'stage Second { for m { for j { run MAC } } }'),
    'Turn into `parallel` over pe': chain(first, 'stage Second { for j { parallel m over pe { run MAC } } }'),
  });
});

test('advice for a stage gives the cycles of the whole mapping', async () => {
  // The stages take 4 + 4 and 8 cycles. Dealt in turn the first takes 4 + 1; on two PEs the second takes 4.
  expect(await adviceFor(chain(first, second))).toMatchObject({
    'Balance with `cyclic`: 16 → 13 cycles': chain(first.replace('pe {', 'pe balance cyclic {'), second),
    'Turn `for j` into `parallel` over pe: 16 → 12 cycles': chain(first, second.replace('for j', 'parallel j over pe')),
  });
});

test('a second buffer is advised where a block waits for its tile', async () => {
  const text = `workload Sum { index k < 8 tensor A[8]: int8 tensor Z[] compute Z[] += A[k] }
architecture One { memory DRAM(bandwidth: 1 B/cycle) memory Buffer unit MAC }
mapping M: Sum on One { keep A in DRAM for k by 2 { keep A in Buffer buffered 1 for k { run MAC } } }`;
  // Four tiles that each take 2 cycles to load and 2 to use: in turn, or each loaded while the last is used.
  expect(await adviceFor(text)).toMatchObject({
    'Make the `keep` in Buffer `buffered 2`: 16 → 10 cycles': text.replace('buffered 1', 'buffered 2'),
  });
});

test('on mutated definitions and stages no action throws, and advice keeps its promise', async () => {
  let count = 0;
  const property = fc.asyncProperty(fc.noBias(fc.constantFrom(...seeds)), mutation, async (seed, change) => {
    const { text, offset } = mutate(seed.text, change);
    const drafts = await draftsOf(text);
    for (const problem of drafts.analysis.problems) count += (await fixes(problem, drafts)).length;
    count += (await refactorings(drafts.document.textDocument.positionAt(offset), drafts)).length;
  });
  await fc.assert(property, drawing(40));
  expect(count).toBeGreaterThan(5);

  for (const { text } of seeds) {
    for (const [title, after] of Object.entries(await adviceFor(text))) {
      expect((await reference(after)).result.cycles, title).toBe(promised(title));
    }
  }
});
