import { describe, expect, test } from 'vitest';
import { check, compile, lower, withTensor } from './check.js';

const parts = `workload Dot(K = 4, Data = uniform(density: 1)) {
  index k < K tensor A[K] = Data tensor B = A tensor Z[] compute Z[] += A[k] * B[k]
}
workload Sum(N = 2) { index n < N tensor X[N] tensor Z[] compute Z[] += X[n] }
architecture Row(PEs = 2) { memory DRAM array pe[PEs] { unit MAC unit Adder } }
mapping Split: Dot(K: 400) on Row(PEs: 4) { parallel k by K / PEs over pe { for k { run MAC } } }
mapping Serial: Sum on Row(4) { for n { run MAC } }
`;
const net = `network Net(Size = 8, Weights = uniform(density: 1), Extra = 1) {
  layer first: Dot(K: Size, Data: Weights)
  layer middle: Sum(3) times 2 * Extra
  layer last: Dot(K: 2 * Size, Data: Weights) times 12
}
`;
const dataOf = async (use: string) =>
  (await lower(`${parts}mapping M: ${use} on Row { for k { run MAC } }`)).mappings[2].workload.tensors[0].data;

describe('nm', () => {
  test('leaves out a rank that is not given', async () => {
    const generator = { name: 'nm', args: { n: 2, m: 4, seed: 0 } };
    expect(await dataOf('Dot(Data: nm(2, 4))')).toStrictEqual({ kind: 'generator', generator, stream: 'A' });
  });

  test.each([
    [
      'A[4, 6] = «nm»(2, 4)',
      "Rank 1 of A has size 6, which is not a multiple of the block size 4. 'along' chooses another rank.",
    ],
    ['A[6, 4] = «nm»(2, 4, along: 0)', 'Rank 0 of A has size 6, which is not a multiple of the block size 4.'],
    ['A[4] = nm(2, 4, along: «1»)', 'There is no rank 1: A has only rank 0.'],
    ['A[4] = «nm»(4, 2)', 'A block of 2 cannot hold 4 non-zeros. Did you mean nm(2, 4)?'],
    ['A[64] = nm(2, «64»)', "'m' must be a whole number from 1 to 32, but is 64."],
    ['A[4] = nm(0, «0»)', "'m' must be a whole number from 1 to 32, but is 0."],
    ['A[] = «nm»(1, 1)', 'A is a scalar, so it has no blocks.'],
  ])('refuses %s', async (tensor, message) => {
    await check(withTensor(`tensor ${tensor}`), 'value', message);
  });
});

describe('a parameter that holds data', () => {
  test('takes a list', async () => {
    expect(await dataOf('Dot(2, [3, 0])')).toEqual({ kind: 'list', values: [3, 0] });
  });

  test('reads the parameters of the place where it is written', async () => {
    const text = `${parts}network N(K = 25%) { layer a: Dot(K: 8, Data: uniform(K)) } cost T: N with Split`;
    const { data } = (await lower(text)).networks[0].layers[0].mapping.workload.tensors[0];
    expect(data).toMatchObject({ generator: { args: { density: 0.25 } } });
  });

  test.each([
    ['Dot(Data: uniform(«30»))', 'value', "'density' must be from 0 to 1, but is 30. Did you mean 30%?"],
    ['Dot(Data: «unifrom»(1))', 'unknown-name', "Unknown generator or function 'unifrom'. Did you mean 'uniform'?"],
    ['Dot(Data: load(«3»))', 'value', 'Expected text in double quotes, but found 3.'],
    [
      '«Dot(Data: 0.3)»',
      'value',
      'With Data = 0.3, Dot fails on line 2: A needs data, such as uniform(density: 30%), but Data is 0.3.',
    ],
    [
      '«Dot(Data: "a.npy")»',
      'value',
      'With Data = "a.npy", Dot fails on line 2: A needs data, such as load("a.npy"), but Data is "a.npy".',
    ],
    ['«Dot(Data: load("no.npy"))»', 'tensor-file', 'With Data = load("no.npy"), Dot fails: Cannot find no.npy.'],
    ['«Dot(K: nm(2, 4))»', 'value', 'With K = nm(2, 4), Dot fails on line 2: Expected a number, but K is nm(2, 4).'],
  ])('refuses %s', async (use, code, message) => {
    await check(`${parts}mapping M: ${use} on Row { for k { run MAC } }`, code, message);
  });
});

describe('a cost', () => {
  const total = (args = '') => `${parts}${net}cost Total: Net${args} with Serial, Split\n`;

  test("lowers each layer's mapping with the layer's arguments and its own architecture", async () => {
    const [network] = (await lower(total())).networks;
    expect(network).toMatchObject({ name: 'Total', network: 'Net', architecture: { axes: [{ size: 4 }] } });
    expect(network.layers).toMatchObject([
      { name: 'first', repeats: 1, mapping: { name: 'Split', body: { end: { cuts: [{ step: 2 }] } } } },
      { name: 'middle', repeats: 2, mapping: { name: 'Serial', workload: { indices: [{ size: 3 }] } } },
      { name: 'last', repeats: 12, mapping: { name: 'Split', body: { end: { cuts: [{ step: 4 }] } } } },
    ]);
  });

  test('needs no mapping for a layer that is repeated 0 times', async () => {
    const { networks } = await lower(`${total()}cost Short: Net(Extra: 0) with Split`);
    expect(networks.map(({ layers }) => layers.map(({ name }) => name).join())).toEqual([
      'first,middle,last',
      'first,last',
    ]);
  });

  test('gives each layer its own draw, and leaves those of plain mappings', async () => {
    const { networks, mappings } = await lower(total('(Weights: uniform(50%))'));
    const [first, , last] = networks[0].layers.map(({ mapping }) => mapping);
    const streams = [first, last, mappings[0]].map(({ workload }) =>
      workload.tensors.flatMap(({ data }) => (data.kind === 'generator' ? data.stream : [])),
    );
    expect(streams).toEqual([
      ['first.A', 'first.A'],
      ['last.A', 'last.A'],
      ['A', 'A'],
    ]);
  });

  test('takes the first mapping for a workload, and warns of a second', async () => {
    const late = 'mapping Late: Dot on Row(4) { for k { run MAC } }';
    const text = `${parts}${net}${late} cost T: Net with Split, Serial, «Late»`;
    const design = await check(text, 'unused-mapping', 'No layer takes Late here: Split comes first for Dot.');
    expect(design.networks[0].layers[0].mapping.name).toBe('Split');
  });

  test.each([
    ['Other', 'MAC', 'Odd is on Other, but Split is on Row.'],
    ['Row', 'MAC', 'Odd is on Row with PEs = 2, but Split has PEs = 4.'],
    ['Row(4)', 'Adder', 'Odd runs Adder, but Split runs MAC.'],
  ])('refuses a second mapping on %s that runs %s', async (architecture, unit, difference) => {
    const odd = `architecture Other { unit MAC } mapping Odd: Sum on ${architecture} { for n { run ${unit} } }`;
    const message = `${difference} All layers must run on the same hardware.`;
    const design = await check(`${parts}${net}${odd} cost T: Net with Split, «Odd»`, 'network', message);
    expect(design.networks).toEqual([]);
  });

  test.each([
    ['Total.layers.«frist».cycles', "Total.layers has no 'frist' that an expectation can read. Did you mean 'first'?"],
    [
      'Total.layers.middle.memories.DRAM.tensors.«Q».reads',
      "Total.layers.middle.memories.DRAM.tensors has no 'Q' that an expectation can read. Use X or Z.",
    ],
    ['«Total.layers.first.seconds»', 'Total has no time in seconds, because Row has no clock.'],
    ['«Total.layers.first.memories.DRAM.size_bits»', 'DRAM is declared without a size.'],
    ['«Total.layers»', 'Total.layers is not a number. Add .first, .middle or .last.'],
    ['«Total»', 'Total is a cost. Name one of its numbers, such as Total.cycles.'],
  ])('has no figure %s', async (field, message) => {
    await check(`${total()}expect "x" ${field} > 0`, 'result-field', message);
  });
});

test('no word of networks is reserved', async () => {
  for (const word of ['network', 'cost', 'layer', 'times', 'with']) {
    const design = await lower(
      `workload @(@ = 2) { index i < @ tensor @[@] tensor Z[] compute Z[] += @[i] }
      architecture @ { memory @ array @[2] { unit @ } }
      mapping @: @ on @ { for i by @ { parallel i over @ slack (1) { takes @ run @ } } }
      network @(@ = 1) { layer @: @(@: 2) times @ layer other: @ }
      cost Total: @(@: 3) with @
      expect "x" Total.layers.@.repeats == @.cycles
      network index { layer a: @ } cost run: index with @`.replaceAll('@', word),
    );
    expect(design.networks.map(({ name, layers }) => [name, layers[0].repeats])).toEqual([
      ['Total', 3],
      ['run', 1],
    ]);
  }
});

test.each([
  'network New(N = 4) {\n  layer a: Dot(K: N, Data: nm(2, 4)) times 2\n}',
  'cost New: Net(Weights: uniform(5%)) with Split, Serial',
])('half-typed, %j leaves its neighbours', async (statement) => {
  for (const after of ['', 'network Next { layer a: Sum }\n', 'mapping Next: Sum on Row { for n { run MAC } }\n']) {
    for (let typed = 1; typed < statement.length; typed++) {
      const half = statement.slice(0, typed);
      const sound = (name: string) => `cost ${name}: Net with Split, Serial\n`;
      const text = `${parts}${net}${sound('Before')}${half}\n${after}${sound('After')}`;
      const { design, diagnostics } = await compile(text);
      expect([half, design.networks.map(({ name }) => name), diagnostics.length]).toEqual([
        half,
        ['Before', 'After'],
        1,
      ]);
    }
  }
});
