import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { exportTimeloop } from '../../../../server/interop/timeloop/export-timeloop.js';
import { lower } from '../../../language/check.js';
import { drawing } from '../../../support/mutations.js';
import { countsOf, importYaml, run } from './designs.js';

const design = (nest: string, data = 'uniform(0.4, seed: 3)') => `mapping Main: Layer on Chip { ${nest} }
workload Layer {
  index filter < 14, c < 4, p < 6, r < 3
  tensor W[14, 4, 3]: int8 = ${data}
  tensor I[4, 13]: int8 = exactly(30)
  tensor O[14, 6]: int32
  compute O[filter, p] += W[filter, c, r] * I[c, 2 * p - r + 2]
}
architecture Chip {
  clock 500 MHz
  memory DRAM(bandwidth: 3 B/cycle, energy: 20 pJ/bit)
  memory Buffer(size: 4 KiB, read_energy: 1 pJ/B, write_energy: 2 pJ/B, static_power: 1 mW, area: 0.1 mm2)
  array row[2], col[3] { memory Local array lane[2] { unit MAC(energy: 0.4 pJ) } }
}`;

const top = 'keep W, I, O in DRAM';
const rest = 'for filter, c, p, r { run MAC }';

async function exported(text: string) {
  return exportTimeloop((await lower(text)).mappings[0]);
}

async function expectRoundTrip(text: string) {
  const before = await run(text);
  const after = await run(importYaml(exportTimeloop(before.mapping).text).text);
  expect(countsOf(after)).toEqual(countsOf(before));
  return [before, after];
}

test('an export has the factors, the split and the bypasses of the nest', async () => {
  const nest = `${top} for filter by 4 {
    parallel c by 2 over row { parallel p by 2 over col { keep W in Local ${rest} } } }`;
  const { mapping, architecture } = parse((await exported(design(nest))).text);
  expect(mapping.slice(1)).toEqual([
    { target: 'DRAM', type: 'temporal', factors: 'F=4 C=1 P=1 R=1', permutation: 'FCPR' },
    { target: 'DRAM', type: 'spatial', factors: 'F=1 C=2 P=3 R=1', permutation: 'PCFR', split: 1 },
    { target: 'Local', type: 'bypass', keep: ['W'], bypass: ['I', 'O'] },
    { target: 'Local', type: 'temporal', factors: 'F=4,2 C=2 P=2 R=3', permutation: 'RPCF' },
  ]);
  expect(architecture.subtree[0].local.map(({ name }: { name: string }) => name)).toEqual([
    'DRAM',
    'Local[0..5]',
    'MAC[0..11]',
  ]);
});

test.each([
  `${top} for p by 2 { keep W as rle(bits: 2), I as bitmask, O in Buffer
    for filter, c, p, r { skip zero W, I run MAC } }`,
  `${top} for c { keep I in Buffer for filter { keep W in Local for p, r { skip zero W gate zero I run MAC } } }`,
  `${top} for filter, c { skip zero W keep I in Buffer for p, r { run MAC } }`,
  `${top} for c { keep I in Buffer for filter { keep W in Buffer for p, r { run MAC } } }`,
  `${top} keep I in Buffer parallel filter over row, col { keep W, O in Local
    parallel c over lane balance cyclic { for p, r { run MAC } } }`,
])('counts, energy and area survive: %s', async (nest) => {
  const [before, after] = await expectRoundTrip(design(nest));
  expect(after.energy_pj / before.energy_pj).toBeCloseTo(1, 9);
  expect([after.seconds, after.area_mm2]).toEqual(
    [before.seconds, before.area_mm2].map((value) => expect.closeTo(value ?? 0, 9)),
  );
});

test.each([
  [`${top} for filter, c, p, r { takes 2 run MAC }`, "'takes'"],
  [`${top} parallel filter over row balance queue { ${rest} }`, "'balance queue'"],
  [`${top} for c { keep W in Buffer buffered 2 ${rest} }`, "'buffered'"],
  [`${top} for filter by 5 { for filter by 2 { ${rest} } }`, 'pieces of 2 within pieces of 5'],
  [`${top} for c { keep I in Buffer for p, filter { keep W in Buffer for r { run MAC } } }`, 'tiles that Buffer keeps'],
  [`${top} for filter { skip zero W ${rest} }`, "this 'skip'"],
  [`keep W as bcsr([2, 2]), I, O in DRAM ${rest}`, 'the format bcsr'],
])('%s is refused', async (nest, what) => {
  await expect(exported(design(nest))).rejects.toThrow(`Timeloop cannot express ${what}`);
});

test('padding is refused, and data without a distribution is noted', async () => {
  await expect(exported(design(`${top} ${rest}`).replace('r + 2]', 'r]'))).rejects.toThrow('the padding of I');
  const { text, notes } = await exported(design(`${top} ${rest}`, 'prune(normal, 25%)'));
  expect(parse(text).problem.instance.densities.W).toEqual({ distribution: 'hypergeometric', density: 0.25 });
  expect(notes).toContainEqual(expect.stringContaining('Of W only the density'));
});

test('a random nest is refused, or noted, or comes back with the same counts', async () => {
  const randomNest = fc.gen().map((draw) => {
    const pick = <T>(...choices: T[]) => choices[draw(() => fc.noBias(fc.nat(choices.length - 1)))];
    const cuts = () =>
      [...new Set(Array.from({ length: pick(1, 1, 2) }, () => pick('filter', 'c', 'p', 'r')))]
        .map((index) => `${index} by ${pick(1, 1, 2, 4)}`)
        .join(', ');
    const test = () => pick('', '', `${pick('skip', 'gate')} zero ${pick('W', 'I', 'W, I')}`);
    const tiles = () =>
      pick(['W', 'I', 'O'], ['W', 'O'], ['I'])
        .map((name) => name + pick('', '', '', ' as bitmask', ' as rle(bits: 2)'))
        .join(', ');
    const loop = () => pick('', `for ${cuts()} {`);
    const parallel = (axes: string) =>
      pick('', `parallel ${cuts()} over ${axes} balance ${pick('blocks', 'cyclic')} {`);
    const keep = (memory: string) =>
      pick(
        '',
        `keep ${tiles()} in ${memory}`,
        `keep ${tiles()} in ${memory}`,
        `${test()} keep ${tiles()} in ${memory}`,
      );
    const array = pick(parallel('row, col'), `${parallel('row')} ${loop()} ${parallel('col')}`);
    const lines = [top, loop(), keep('Buffer'), loop(), array, loop(), keep('Local'), loop(), parallel('lane')];
    const open = `${lines.join(' ')} for r, c, p, filter { ${test()} ${pick('', '', test())} run MAC`;
    return open + ' }'.repeat(open.split('{').length - 1);
  });
  let compared = 0;
  const property = fc.asyncProperty(randomNest, async (nest) => {
    const outcome = await exported(design(nest)).catch((error: Error) => error);
    if (outcome instanceof Error) return void expect(outcome.message).toMatch(/^Timeloop cannot express/);
    if (outcome.notes.some((note) => note.includes('cut of one piece'))) return;
    await expectRoundTrip(design(nest));
    compared++;
  });
  await fc.assert(property, { ...drawing(40), endOnFailure: true });
  expect(compared).toBeGreaterThan(10);
});
