import { expect, test } from 'vitest';
import { fixes, refactorings } from '../../../server/actions/plain-actions.js';
import type { Rewrite } from '../../../server/actions/rewrite.js';
import { gemv, onRow, onStack, withParts, withTensor } from '../../language/check.js';
import { draftsOf, reference } from './drafts.js';

const byTitle = (rewrites: Rewrite[]) => Object.fromEntries(rewrites.map(({ title, after }) => [title, after]));

async function fixesOf(text: string) {
  const drafts = await draftsOf(text);
  return byTitle(await fixes(drafts.analysis.problems[0], drafts));
}

/** The cursor is at the bar. */
async function refactoringsOf(marked: string) {
  const drafts = await draftsOf(marked.replace('|', ''));
  return byTitle(await refactorings(drafts.document.textDocument.positionAt(marked.indexOf('|')), drafts));
}

const nest = (middle: string, inner = '') =>
  onStack(`keep A in DRAM ${middle}parallel m over pe { ${inner}for k { run MAC } }`);

test.each<[string, string, Record<string, string>]>([
  ['a name', onRow('for m, k { run MAK }'), { 'Change to `MAC`': onRow('for m, k { run MAC }') }],
  ['a keyword', onRow('fro m, k { run MAC }'), { 'Change to `for`': onRow('for m, k { run MAC }') }],
  [
    'missing loops',
    onRow('for m { skip zero A run MAC }'),
    {
      'Add `for k` around `run`': onRow('for m { skip zero A for k { run MAC } }'),
      'Add `for k` around `skip` and `run`': onRow('for m { for k { skip zero A run MAC } }'),
    },
  ],
  [
    'a keep too far out',
    nest('keep A in Local '),
    { 'Move the `keep` in Local inside `parallel m`': nest('', 'keep A in Local ') },
  ],
  [
    'a keep too far in',
    nest('', 'keep A in Buffer '),
    { 'Move the `keep` in Buffer outside `parallel m`': nest('keep A in Buffer ') },
  ],
  ['a second keep', nest('keep A in DRAM '), { 'Remove the second `keep` of A in DRAM': nest('') }],
  [
    'a keep that nothing fills',
    onStack('for m, k { keep A in Buffer run MAC }'),
    {
      'Keep A in DRAM, outside all loops': onStack('keep A in DRAM for m, k { keep A in Buffer run MAC }'),
      'Move the `keep` in Buffer outside `for m, k`': onStack('keep A in Buffer for m, k { run MAC }'),
    },
  ],
  [
    'a tensor that is not kept',
    onStack('for m, k { run MAC }'),
    { 'Keep A in DRAM, outside all loops': onStack('keep A in DRAM for m, k { run MAC }') },
  ],
  [
    'a tensor without a type',
    nest('keep X in DRAM '),
    { 'Give X the type `int8`': nest('keep X in DRAM ').replace('X[K]', 'X[K]: int8') },
  ],
  [
    'a late takes',
    onRow('for m, k { skip zero A takes 2 run MAC }'),
    { 'Move `takes` above `skip`': onRow('for m, k { takes 2 skip zero A run MAC }') },
  ],
  [
    'a statement after run',
    onRow('for m, k { run MAC skip zero A }'),
    { 'Move `skip zero A` above `run`': onRow('for m, k { skip zero A run MAC }') },
  ],
  [
    'misplaced slack',
    onRow('parallel m, k over pe balance queue slack 1 { run MAC }'),
    { 'Remove `slack`': onRow('parallel m, k over pe balance queue { run MAC }') },
  ],
  [
    'an axis used twice',
    onRow('parallel m over pe { parallel k over pe { run MAC } }'),
    { 'Use the free axis `lane`': onRow('parallel m over pe { parallel k over lane { run MAC } }') },
  ],
  [
    'no clock',
    withParts('memory M(bandwidth: 1 GB/s)'),
    { 'Add a `clock`, assuming 1 GHz': withParts('clock 1 GHz memory M(bandwidth: 1 GB/s)') },
  ],
  [
    'a file in another shape',
    withTensor('tensor L[6, 4] = load("batch.npy")'),
    {
      'Permute [1, 4, 6] to [6, 4] by [0, 2, 1], assuming that ranks of the same size are the same rank': withTensor(
        'tensor L[6, 4] = permute(load("batch.npy"), [0, 2, 1])',
      ),
      'Reshape [1, 4, 6] to [6, 4], assuming that the row-major order is already right': withTensor(
        'tensor L[6, 4] = reshape(load("batch.npy"))',
      ),
      'Declare the shape as `[1, 4, 6]`': withTensor('tensor L[1, 4, 6] = load("batch.npy")'),
    },
  ],
  [
    'a block that is not opened',
    onRow('for m, k\nrun MAC }'),
    { 'Add the missing `{`': onRow('for m, k {\nrun MAC }') },
  ],
  [
    'slack before a comment',
    onRow('parallel m, k over pe balance queue slack 1 /* why */ { run MAC }'),
    { 'Remove `slack`': onRow('parallel m, k over pe balance queue /* why */ { run MAC }') },
  ],
  ['nothing mechanical', onRow('for m by 0, k { run MAC }'), {}],
])('fixes for %s', async (_, text, expected) => {
  expect(await fixesOf(text)).toEqual(expected);
});

test('a missing brace goes where the indentation shows', async () => {
  const whole = `architecture A {
  array pe[2] {
    array lane[2] { unit MAC }
    memory Local // Last.
  }
  memory Buffer
}

architecture B {
  unit U
}
`;
  const title = 'Add the missing `}`, going by the indentation';
  for (const { 0: brace, index } of whole.matchAll(/\s+\}/g)) {
    expect(await fixesOf(whole.slice(0, index) + whole.slice(index + brace.length))).toEqual({ [title]: whole });
  }
  expect(await fixesOf('architecture A {\narray pe[2] {\nunit U\nmemory M\n}')).toEqual({});
});

test('a parallel is split around a memory that lies between its axes', async () => {
  const before = laidOut(`  keep A in DRAM
  parallel m, k over pe, lane {
    keep A in Local
    run MAC
  }`);
  expect(await fixesOf(before)).toEqual({
    'Split `parallel m, k` in two, with the `keep` in Local between': laidOut(`  keep A in DRAM
  parallel m over pe {
    keep A in Local
    parallel k over lane {
      run MAC
    }
  }`),
  });
});

test('data that an argument holds is permuted where it is written', async () => {
  const workload = 'workload W(D = uniform(1)) { index i < 6 tensor T[6, 4] = D tensor Z[] compute Z[] += T[i, 0] }';
  const offered = await fixesOf(`${workload} network N { layer a: W(D: load("a.npy")) }`);
  expect(Object.values(offered)[0]).toBe(`${workload} network N { layer a: W(D: permute(load("a.npy"), [1, 0])) }`);
});

test('a loop that only a layer needs is added to its mapping', async () => {
  const rest = '\nnetwork N { layer a: Gemv(K: 6) } cost C: N with Main';
  const file = (body: string) => onRow(body).replace('Gemv on', 'Gemv(K: 1) on') + rest;
  expect(await fixesOf(file('for m { run MAC }'))).toEqual({
    'Add `for k` around `run`': file('for m { for k { run MAC } }'),
  });
});

const laidOut = (lines: string) => onStack(`\n${lines}\n`).replace('{ \n', '{\n').replace('\n }', '\n}');
const layouts = {
  spaces: (text: string) => text,
  'tabs and CRLF': (text: string) => text.replaceAll('  ', '\t').replaceAll('\n', '\r\n'),
};

test.each(Object.entries(layouts))('edits keep comments, with %s', async (_, layout) => {
  const file = (lines: string) => layout(laidOut(`  keep A in DRAM\n${lines}`));
  const misplaced = `  // Why.
  keep A in Local // One row.
  parallel m over pe {
    for k { run MAC }
  }`;
  const moved = `  parallel m over pe {
    // Why.
    keep A in Local // One row.
    for k { run MAC }
  }`;
  expect(Object.values(await fixesOf(file(misplaced)))).toEqual([file(moved)]);

  const loops = `  for k { // Columns.
    keep A in Buffer
    // Rows.
    |parallel m over pe {
      run MAC
    }
  }`;
  expect(await refactoringsOf(file(loops))).toEqual({
    'Tile m with `for m by 2`': file(`  for k { // Columns.
    keep A in Buffer
    for m by 2 {
      // Rows.
      parallel m over pe {
        run MAC
      }
    }
  }`),
    'Swap `parallel m` with `for k`, with `keep` outside both': file(`  keep A in Buffer
  // Rows.
  parallel m over pe {
    for k { // Columns.
      run MAC
    }
  }`),
    'Turn into `for`': file(loops.replace('|parallel m over pe', 'for m')),
  });
});

test('a for is tiled, reordered, or made parallel over the axes of the unit', async () => {
  expect(await refactoringsOf(onRow('for m, |k { run MAC }'))).toEqual({
    'Tile k with `for k by 3`': onRow('for k by 3 { for m, k { run MAC } }'),
    'Swap the loops over m and k': onRow('for k, m { run MAC }'),
    'Turn into `parallel` over pe': onRow('parallel m, k over pe { run MAC }'),
    'Turn into `parallel` over lane': onRow('parallel m, k over lane { run MAC }'),
    'Turn into `parallel` over pe, lane': onRow('parallel m, k over pe, lane { run MAC }'),
  });
});

test('an illegal change is not offered', async () => {
  const shared = await refactoringsOf(onStack('keep A in DRAM\n|for m, k {\nkeep A in Buffer run MAC }'));
  // All PEs share Buffer, so no `parallel` may stand around its `keep`.
  expect(Object.keys(shared)).toEqual([
    'Tile m with `for m by 2`',
    'Tile k with `for k by 3`',
    'Swap the loops over m and k',
  ]);
});

test('a mapping is duplicated under a new name', async () => {
  const text = onRow('for m, k { run MAC }');
  expect(await refactoringsOf(text.replace('mapping', '|mapping'))).toEqual({
    'Duplicate as MainVariant': `${text}\n\nmapping MainVariant: Gemv on Row { for m, k { run MAC } }`,
  });
});

test('a starting mapping fills the array and fits the memories', async () => {
  const chip = 'architecture Chip { memory DRAM array pe[2] { memory Local(size: 4 B) array lane[3] { unit MAC } } }';
  const text = (await refactoringsOf(`|${gemv}\n${chip}`))['Create a mapping of Gemv on Chip'];
  const { result, diagnostics } = await reference(text);
  // 24 products on 6 units.
  expect([result.cycles, diagnostics]).toEqual([4, []]);
  expect(result.memories.Local.peak_bits).toBe(3 * 8);
  const empty = `${gemv}\n${chip}\n\nmapping GemvOnChip: Gemv on Chip {}\n`;
  expect(await fixesOf(empty)).toEqual({ 'Fill in a starting loop nest': text });
});
