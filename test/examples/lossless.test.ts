import fc from 'fast-check';
import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { expect, test } from 'vitest';
import { compileText } from '../../language/compile.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import { plainMappingsOf } from '../../language/model/stages.js';
import { inRepository } from '../../scripts/lib/paths.js';
import { TensorStore } from '../../server/evaluation/tensor-store.js';
import { nodeTensorFiles } from '../../server/interop/tensor-files.js';
import { denseTensor } from '../../server/simulator/tensors/tensor.js';
import { executedSums } from '../server/simulator/executed-sums.js';
import { seed, sum } from '../server/simulator/for-random-nests.js';
import { elementsOf } from '../server/simulator/made.js';

const { Lacuna } = createLacunaServices(NodeFileSystem, nodeTensorFiles);
const trial = URI.file(inRepository('examples/papers/trial.lac'));

const range = (length: number) => Array.from({ length }, (_, i) => i);
const dot = (a: number[], b: number[]) => sum(a.map((value, i) => value * b[i]));
const relu = (value: number) => Math.max(0, value);
const list = JSON.stringify;

const vector = (length: number, element: fc.Arbitrary<number>) =>
  fc.array(fc.noBias(element), { minLength: length, maxLength: length });
const matrix = (rows: number, columns: number, element: fc.Arbitrary<number>) =>
  fc.array(vector(columns, element), { minLength: rows, maxLength: rows });
const between = (min: number, max: number) => fc.integer({ min, max });
/** Zeros and small numbers, which the designs exploit, and any other of so many bits. */
const signed = (bits: number) =>
  fc.oneof(fc.constant(0), between(-3, 3), between(1 - 2 ** (bits - 1), 2 ** (bits - 1) - 1));

function forRandom<Values>(values: fc.Arbitrary<Values>, check: (drawn: Values) => Promise<void>) {
  return fc.assert(fc.asyncProperty(values, check), { seed, numRuns: 5, endOnFailure: true });
}

/** Runs a variant of a shipped mapping. Gives a reader of its tensors, whose outputs hold only what was executed. */
async function execute(file: string, variant: string) {
  const text = `import "${file}"\nmapping Trial = ${variant}`;
  const { design, diagnostics } = await compileText(Lacuna, text, trial);
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  const [mapping] = design.mappings;
  const declared = mapping.workload.tensors;
  const tensors = new TensorStore().tensorsOf(declared, 0, () => {});
  const executed = [...tensors];
  for (const stage of plainMappingsOf(mapping)) {
    const { tensor } = stage.workload.output;
    const { sums } = executedSums(stage, tensors);
    // Later stages and definitions read the computed values, which must therefore be the executed ones.
    if (declared[tensor].data.kind === 'computed') expect(sums).toEqual(elementsOf(tensors[tensor]));
    executed[tensor] = denseTensor(declared[tensor].shape, Float64Array.from(sums));
  }
  return (name: string, ...at: number[]) => {
    const tensor = executed[declared.findIndex((each) => each.name === name)];
    return tensor.valueAt(at.reduce((position, coordinate, rank) => position * tensor.shape[rank] + coordinate, 0)) + 0;
  };
}

const table = <Value>(rows: number, columns: number, valueAt: (row: number, column: number) => Value) =>
  range(rows).map((row) => range(columns).map((column) => valueAt(row, column)));

test('own and shared Booth terms give the plain product', () =>
  forRandom(fc.tuple(matrix(4, 3, signed(16)), matrix(2, 3, signed(16).map(Math.abs))), async ([weights, inputs]) => {
    const read = await execute(
      'twin-pe-thesis/shared-terms.lac',
      `Example(K: 4, C: 3, Weights: ${list(weights)}, Inputs: ${list(inputs)})`,
    );
    const places = (g: number, f: number, x: number, e: number) =>
      read('Own', g, f, 0, x, e) +
      read('ByFilter', g, f, 0, e) +
      read('ByColumn', g, 0, x, e) +
      read('ByPair', g, 0, e);
    const order = range(4).map((n) => read('Order', n));
    expect(order.toSorted()).toEqual(range(4));
    expect(table(4, 2, (n, x) => sum(range(15).map((e) => 4 ** e * places(n >> 1, n & 1, x, e))))).toEqual(
      table(4, 2, (n, x) => dot(weights[order[n]], inputs[x])),
    );
  }));

test.each([0, 1])('an early exit changes no output of ReLU, with Signed: %i', async (isSigned) => {
  let exits = 0;
  const values = fc.tuple(matrix(4, 4 * 9, between(-6, 4)), vector(4 * 9, between(-isSigned, 4)));
  await forRandom(values, async ([weights, inputs]) => {
    const data = `Noise: reshape(${list(weights)}), Means: [0, 0, 0, 0], Inputs: reshape(${list(inputs)})`;
    const read = await execute('twin-pe-thesis/early-exit.lac', `Small(K: 4, C: 4, Signed: ${isSigned}, ${data})`);
    const ours = range(4).map((k) => read('Up', k, 0) + read('Down', k, 0));
    const plain = weights.map((filter) => dot(filter, inputs));
    expect(ours.map(relu)).toEqual(plain.map(relu));
    exits += ours.filter((value, k) => value !== plain[k]).length;
  });
  expect(exits).toBeGreaterThan(0);
});

test('twins that retire outputs and take over rows change no output of ReLU', async () => {
  let exits = 0;
  const filter = fc.tuple(vector(4, between(-3, 3)), vector(4, between(-3, 0))).map((halves) => halves.flat());
  await forRandom(
    fc.tuple(filter, vector(8, between(-3, 3)), matrix(4, 4, between(0, 3))),
    async ([first, second, image]) => {
      const data = `Weights: reshape(${list([first, second])}), Inputs: reshape(${list(image)})`;
      const read = await execute('twin-pe-thesis/twin-pe-thesis.lac', `Helping(${data})`);
      const window = (y: number) => image.flatMap((channel) => channel.slice(2 * y, 2 * y + 2));
      const plain = table(2, 2, (k, y) => dot([first, second][k], window(y))).flat();
      const ours = table(2, 2, (k, y) => read('O', k, y, 0)).flat();
      expect(ours.map(relu)).toEqual(plain.map(relu));
      exits += ours.filter((value, at) => value !== plain[at]).length;
    },
  );
  expect(exits).toBeGreaterThan(0);
});

test('a shift and an addition for each set bit give the plain product', () =>
  forRandom(matrix(3, 8, signed(8)), async (weights) => {
    const read = await execute(
      'dense-sparse/dense-sparse.lac',
      `Engine(K: 3, C: 8, N: 2, Rows: 2, Weights: ${list(weights)})`,
    );
    const inputs = table(2, 8, (n, c) => read('I', n, c));
    expect(table(2, 3, (n, k) => read('O', n, k))).toEqual(table(2, 3, (n, k) => dot(inputs[n], weights[k])));
  }));

test('the passes over signed slices give the plain product, whichever operand they skip', async () => {
  const used = new Set<string>();
  const operand = (large: number) =>
    matrix(4, 6, fc.oneof({ arbitrary: between(-7, 7), weight: 8 }, { arbitrary: between(-63, 63), weight: large }));
  await forRandom(fc.tuple(operand(1), operand(1)), async ([inputs, weights]) => {
    const read = await execute(
      'lutein/lutein.lac',
      `Tile(P: 4, K: 4, C: 6, Bits: 7, Inputs: ${list(inputs)}, Weights: ${list(weights)})`,
    );
    const ways = ['O1', 'O2', 'O3'];
    expect(table(4, 4, (p, k) => sum(ways.map((way) => read(way, p, k))))).toEqual(
      table(4, 4, (p, k) => dot(inputs[p], weights[k])),
    );
    for (const way of ways) if (range(4).some((p) => read(way, p, p) !== 0)) used.add(way);
  });
  expect(used.size).toBe(3);
});

test.each([1, 2])('factorised dot products give the plain ones, with G: %i', (group) =>
  // 60 weights of three values make groups of more than 16 inputs, which are cut.
  forRandom(matrix(group, 60, between(0, 2)), async (weights) => {
    const read = await execute('ucnn/ucnn.lac', `Factorised(G: ${group}, N: 60, Weights: ${list(weights)})`);
    const inputs = range(60).map((e) => read('I', e, 0));
    expect(range(group).map((g) => read('O', 0, g, 0))).toEqual(weights.map((filter) => dot(filter, inputs)));
  }),
);

test('population counts of bit planes give the plain product', () =>
  forRandom(fc.tuple(vector(4, between(-8, 7)), vector(4, between(-1, 1))), async ([inputs, weights]) => {
    const read = await execute(
      'scalpel-thesis/bitset.lac',
      `Small(Inputs: ${list(inputs)}, Weights: ${list(weights)})`,
    );
    // An XNOR with a weight of -1 gives the bits of -x - 1.
    const counts = range(4).map((i) => read('Count', i));
    expect(dot([1, 2, 4, -8], counts) + weights.filter((weight) => weight < 0).length).toBe(dot(inputs, weights));
  }));

test('the products of a Winograd tile give the plain convolution', () =>
  forRandom(matrix(3, 3, signed(8)), async (filter) => {
    const read = await execute('scalpel-thesis/winograd.lac', `Centre(Filter: ${list(filter)})`);
    const window = (u: number, v: number) => table(3, 3, (r, s) => read('I', u + r, v + s)).flat();
    expect(table(4, 4, (u, v) => read('O', u, v))).toEqual(table(4, 4, (u, v) => dot(filter.flat(), window(u, v))));
  }));
