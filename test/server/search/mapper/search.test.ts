import { describe, expect, test } from 'vitest';
import { spliced } from '../../../../server/search/mapper/source-text.js';
import { capacityErrors, summarize, type PlainCounts } from '../../../../server/simulator/index.js';
import { interpret } from '../../../../server/simulator/reference/index.js';
import { check, lower, onStack } from '../../../language/check.js';
import { prepare } from '../../simulator/cost.js';
import { searched, writerOf } from './in-process.js';

const design = (nest: string, buffer = 24) => `mapping Main: Layer on Chip { ${nest} }
workload Layer { index m < 7, k < 6, n < 2
  tensor A[7, 6]: int8 = skewed(0.4) tensor B[6, 2]: int8 tensor Z[7, 2]: int8 compute Z[m, n] += A[m, k] * B[k, n] }
architecture Chip { memory DRAM(energy: 50 pJ/B, bandwidth: 4 B/cycle)
  memory Buffer(size: ${buffer} B, energy: 1 pJ/B) array pe[3] { unit MAC(energy: 1 pJ) } }`;

const nest = (cuts: string, format: string, policy: string) => `keep A, B, Z in DRAM
  for ${cuts} { keep A as ${format}, B, Z in Buffer
    for n { parallel m over pe balance ${policy} { for k { skip zero A run MAC } } } }`;

describe('a space that can be listed', () => {
  async function costAllByReference() {
    const all = [];
    for (let tiles = 0; tiles < 7 * 6; tiles++) {
      const cuts = [`m by ${1 + (tiles % 7)}`, `k by ${1 + Math.floor(tiles / 7)}`];
      for (const order of [cuts, cuts.toReversed()]) {
        for (const [format, policy] of ['dense', 'bitmask'].flatMap((a) => ['blocks', 'queue'].map((b) => [a, b]))) {
          const { mapping, tensors } = await prepare(design(nest(order.join(), format, policy)));
          const counts: PlainCounts = interpret(mapping as never, tensors);
          const { cycles, energy_pj } = summarize(mapping, counts);
          if (capacityErrors(mapping, counts).length === 0)
            all.push({ cycles, energy: energy_pj, edp: cycles * energy_pj });
        }
      }
    }
    return all;
  }

  test('gives the true optimum for each objective', async () => {
    const all = await costAllByReference();
    const text = design(nest('m by ?, k by ? order ?', '?(dense, bitmask)', '?(blocks, queue)'));
    for (const objective of ['cycles', 'energy', 'edp'] as const) {
      const [{ finalists, isOptimal }] = (await searched(text, { objective })).found;
      const { cycles, energy } = finalists[0];
      expect({ cycles, energy, edp: cycles * energy }[objective]).toBe(Math.min(...all.map((each) => each[objective])));
      expect(isOptimal).toBe(true);
    }
  });

  test('is not called optimal when the trials run out', async () => {
    const [found] = (await searched(design(nest('m by ?, k by ?', '?', '?'), 999), { trials: 5 })).found;
    expect(found).toMatchObject({ confirmed: 5, isOptimal: false });
  });
});

test('a ragged tile wins where no divisor fills the PEs, and meets the bound', async () => {
  const text = `workload Dot { index m < 1009, k < 997 tensor A[1009, 997] tensor Y[1009] compute Y[m] += A[m, k] }
    architecture Row { array pe[101] { unit MAC } }
    mapping Main: Dot on Row { for ? { parallel m by ?(max_items: 101) over pe { for ? { run MAC } } } }`;
  const [{ finalists, bound }] = (await searched(text, { objective: 'cycles', trials: 4000 })).found;
  // 1,009 rows on 101 PEs are 10 for the busiest. Spread evenly, 1,005,973 products would take 9,961 cycles.
  expect([finalists[0].cycles, bound?.cycles]).toEqual([10 * 997, 9961]);
});

test('only holes change, and the rest of the text stays', async () => {
  const text = design(`
  keep A, B, Z in DRAM // all of it
  for m by ?(pieces: 2), k by 2 + 1 {
    /* never pays */
    keep B? in Buffer
    for ?(max_pieces: 1) {
      parallel m over pe balance ?(steal(group: 1)) { for k, n { run MAC } }
    }
  }
`).replace('1 pJ/B', '99 pJ/B');
  const outcome = await searched(text);
  // Of 4 + 3, 5 + 2 and 6 + 1 rows, each takes three turns of three PEs; the last shares most reads of B.
  expect(spliced(text, writerOf(text).splicesFor(outcome)).split('\nworkload')[0]).toMatch(
    new RegExp(`^mapping Main: Layer on Chip {
  keep A, B, Z in DRAM // all of it
  for m by [456], k by 2 \\+ 1 {
    /\\* never pays \\*/
    parallel m over pe balance steal\\(group: 1\\) { for k, n { run MAC } }
  }
}$`),
  );
});

test.each([
  [nest('m by ?, k by ?', 'dense', 'blocks'), 2, /100% are ruled out by the size of Buffer, 2 B\./, 7],
  [
    nest('m by ?(pieces: 5), k by ?', 'dense', 'blocks'),
    99,
    /ruled out by the number of pieces that line 2 allows for m/,
    2,
  ],
  [
    'keep A, B, Z in DRAM for m by ? { takes 1 for m, k, n { run MAC } }',
    99,
    /by an error on line 1: This gives 1 cycle/,
    1,
  ],
])('if nothing fits, the error names the constraint: %#', async (open, buffer, message, line) => {
  const { fault } = await searched(design(open, buffer));
  expect(fault).toMatchObject({ code: 'nothing-fits', message: expect.stringMatching(message), source: { line } });
});

test('a network is searched once for each shape, and each layer keeps its own zeros', async () => {
  const text = `workload Layer(M = 4) { index m < M, k < 8
  tensor A[M, 8]: int8 = uniform(0.5) tensor Y[M]: int8 compute Y[m] += A[m, k] }
architecture Row { array pe[2] { unit MAC } }
network Net { layer a: Layer(6) times 2 layer b: Layer(9) layer c: Layer(6) }
mapping Open: Layer on Row { parallel ? over pe balance ? { for ? { skip zero A run MAC } } }
cost Total: Net with Open`;
  const outcome = await searched(text, { objective: 'cycles', trials: 300 });
  expect(outcome.found.map(({ layers }) => layers.map(({ name }) => name))).toEqual([['a', 'c'], ['b']]);
  const written = spliced(text, writerOf(text).splicesFor(outcome));
  expect(written).toContain('cost Total: Net with Open_a, Open_b\n\nmapping Open_a: Layer on Row for a, c of Total {');
  const [{ layers }] = (await lower(written)).networks;
  expect(layers.map(({ mapping }) => mapping.name)).toEqual(['Open_a', 'Open_b', 'Open_a']);
});

test.each([
  ['keep A«?» in DRAM for m, k { run MAC }', "The first 'keep' of A is where it lives, so it cannot be left open."],
  [
    'keep A in DRAM for m by «?(pieces: 4, max_pieces: 3)» { for m, k { run MAC } }',
    'No number of pieces is within these bounds.',
  ],
])('a misplaced hole is an error: %s', (body, message) => check(onStack(body), 'hole', message));

test('nothing reads the figures of an open mapping', async () => {
  const open = onStack('keep A in DRAM for ? { run MAC }').replace('mapping', '// lacuna: allow open-mapping\nmapping');
  const message = 'This reads Main, which has no figures until its holes are filled.';
  const design = await check(`${open}\n«expect» "fast" Main.cycles < 99`, 'needs-search', message);
  expect([design.mappings, design.expectations]).toEqual([[], []]);
});
