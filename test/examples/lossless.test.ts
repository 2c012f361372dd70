import fc from 'fast-check';
import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { expect, test } from 'vitest';
import { compileText } from '../../language/compile.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import type { AnyMapping } from '../../language/model/design.js';
import { plainMappingsOf } from '../../language/model/stages.js';
import { inRepository } from '../../scripts/lib/paths.js';
import { TensorStore } from '../../server/evaluation/tensor-store.js';
import { nodeTensorFiles } from '../../server/interop/tensor-files.js';
import { denseTensor } from '../../server/simulator/tensors/tensor.js';
import { executedSums } from '../server/simulator/executed-sums.js';
import { seed, sum } from '../server/simulator/for-random-nests.js';
import { elementsOf } from '../server/simulator/made.js';

const { Lacuna } = createLacunaServices(NodeFileSystem, nodeTensorFiles);

const range = (length: number) => Array.from({ length }, (_, i) => i);
const table = (rows: number, columns: number, valueAt: (row: number, column: number) => number) =>
  range(rows).map((row) => range(columns).map((column) => valueAt(row, column)));
const dot = (a: number[], b: number[]) => sum(a.map((value, i) => value * b[i]));
const relu = (value: number) => Math.max(0, value);
const data = (values: unknown) => `reshape(${JSON.stringify(values)})`;

const between = (min: number, max: number) => fc.integer({ min, max });
const vector = <Element>(length: number, element: fc.Arbitrary<Element>) =>
  fc.array(element, { minLength: length, maxLength: length });
const matrix = (rows: number, columns: number, element: fc.Arbitrary<number>) => vector(rows, vector(columns, element));
/** Zeros and small numbers, which the designs exploit, and any other up to `most`. */
const signed = (most: number) => fc.oneof(fc.constant(0), between(-3, 3), between(-most, most));

/** Runs a variant of a shipped mapping for each of a few draws. */
async function trials<Values>(file: string, values: fc.Arbitrary<Values>, variantOf: (drawn: Values) => string) {
  const draws = fc.sample(fc.noBias(values), { seed, numRuns: 5 });
  const text = [`import "${file}"`, ...draws.map((drawn, at) => `mapping Trial${at} = ${variantOf(drawn)}`)].join('\n');
  const { design, diagnostics } = await compileText(Lacuna, text, URI.file(inRepository('examples/papers/trial.lac')));
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return draws.map((drawn, at) => [drawn, execute(design.mappings[at])] as const);
}

/** Gives a reader of the mapping's tensors, whose outputs hold only what was executed. */
function execute(mapping: AnyMapping) {
  const declared = mapping.workload.tensors;
  const tensors = new TensorStore().tensorsOf(declared, 0, () => {});
  const executed = [...tensors];
  for (const stage of plainMappingsOf(mapping)) {
    const { tensor } = stage.workload.output;
    const { sums } = executedSums(stage, tensors);
    // Later stages and definitions read the computed values, which must therefore be the executed ones.
    expect(sums).toEqual(elementsOf(tensors[tensor]));
    executed[tensor] = denseTensor(declared[tensor].shape, Float64Array.from(sums));
  }
  return (name: string, ...at: number[]) => {
    const tensor = executed[declared.findIndex((each) => each.name === name)];
    return tensor.valueAt(at.reduce((position, coordinate, rank) => position * tensor.shape[rank] + coordinate, 0)) + 0;
  };
}

test('own and shared Booth terms give the plain product', async () => {
  const runs = await trials(
    'twin-pe-thesis/shared-terms.lac',
    fc.tuple(matrix(4, 3, signed(32767)), matrix(2, 3, signed(32767).map(Math.abs))),
    ([weights, inputs]) => `Example(K: 4, C: 3, Weights: ${data(weights)}, Inputs: ${data(inputs)})`,
  );
  for (const [[weights, inputs], read] of runs) {
    const terms = (g: number, f: number, x: number, e: number) =>
      sum([
        read('Own', g, f, 0, x, e),
        read('ByFilter', g, f, 0, e),
        read('ByColumn', g, 0, x, e),
        read('ByPair', g, 0, e),
      ]);
    const order = range(4).map((n) => read('Order', n));
    expect(order.toSorted()).toEqual(range(4));
    expect(table(4, 2, (n, x) => sum(range(15).map((e) => 4 ** e * terms(n >> 1, n & 1, x, e))))).toEqual(
      table(4, 2, (n, x) => dot(weights[order[n]], inputs[x])),
    );
  }
});

/** Some sums must have been cut short, or there would be nothing to test. */
function expectSameAfterRelu(ours: number[], plain: number[]) {
  expect(ours.map(relu)).toEqual(plain.map(relu));
  expect(ours).not.toEqual(plain);
}

test.each([0, 1])('an early exit changes no output of ReLU, with Signed: %i', async (isSigned) => {
  const runs = await trials(
    'twin-pe-thesis/early-exit.lac',
    fc.tuple(matrix(4, 4 * 9, between(-5, 4)), vector(4 * 9, between(-isSigned, 4))),
    ([weights, inputs]) =>
      `Small(K: 4, C: 4, Signed: ${isSigned}, Noise: ${data(weights)}, Means: [0, 0, 0, 0], Inputs: ${data(inputs)})`,
  );
  expectSameAfterRelu(
    runs.flatMap(([, read]) => range(4).map((k) => read('Up', k, 0) + read('Down', k, 0))),
    runs.flatMap(([[weights, inputs]]) => weights.map((filter) => dot(filter, inputs))),
  );
});

test('twins that retire outputs and take over rows change no output of ReLU', async () => {
  const endsNegative = fc.tuple(vector(4, between(-3, 3)), vector(4, between(-3, 0))).map((halves) => halves.flat());
  const runs = await trials(
    'twin-pe-thesis/twin-pe-thesis.lac',
    fc.tuple(fc.tuple(endsNegative, vector(8, between(-3, 3))), matrix(4, 4, between(0, 3))),
    ([filters, image]) => `Helping(Weights: ${data(filters)}, Inputs: ${data(image)})`,
  );
  const window = (image: number[][], y: number) => image.flatMap((channel) => channel.slice(2 * y, 2 * y + 2));
  expectSameAfterRelu(
    runs.flatMap(([, read]) => table(2, 2, (k, y) => read('O', k, y, 0)).flat()),
    runs.flatMap(([[filters, image]]) => table(2, 2, (k, y) => dot(filters[k], window(image, y))).flat()),
  );
});

test('a shift and an addition for each set bit give the plain product', async () => {
  const runs = await trials(
    'dense-sparse/dense-sparse.lac',
    matrix(3, 8, signed(127)),
    (weights) => `Engine(K: 3, C: 8, N: 2, Rows: 2, Weights: ${data(weights)})`,
  );
  for (const [weights, read] of runs) {
    const inputs = table(2, 8, (n, c) => read('I', n, c));
    expect(table(2, 3, (n, k) => read('O', n, k))).toEqual(table(2, 3, (n, k) => dot(inputs[n], weights[k])));
  }
});

test('the passes over signed slices give the plain product, whichever operand they skip', async () => {
  const operand = matrix(4, 6, fc.oneof({ arbitrary: between(-7, 7), weight: 8 }, between(-63, 63)));
  const runs = await trials(
    'lutein/lutein.lac',
    fc.tuple(operand, operand),
    ([inputs, weights]) => `Tile(P: 4, K: 4, C: 6, Bits: 7, Inputs: ${data(inputs)}, Weights: ${data(weights)})`,
  );
  const ways = ['O1', 'O2', 'O3'];
  for (const [[inputs, weights], read] of runs) {
    expect(table(4, 4, (p, k) => sum(ways.map((way) => read(way, p, k))))).toEqual(
      table(4, 4, (p, k) => dot(inputs[p], weights[k])),
    );
  }
  expect(ways.filter((way) => runs.some(([, read]) => range(4).some((p) => read(way, p, p) !== 0)))).toEqual(ways);
});

test.each([1, 2])('factorised dot products give the plain ones, with G: %i', async (group) => {
  // 60 weights of three values make groups of more than 16 inputs, which are cut.
  const runs = await trials(
    'ucnn/ucnn.lac',
    matrix(group, 60, between(0, 2)),
    (weights) => `Factorised(G: ${group}, N: 60, Weights: ${data(weights)})`,
  );
  for (const [weights, read] of runs) {
    const inputs = range(60).map((e) => read('I', e, 0));
    expect(range(group).map((g) => read('O', 0, g, 0))).toEqual(weights.map((filter) => dot(filter, inputs)));
  }
});

test('population counts of bit planes give the plain product', async () => {
  const runs = await trials(
    'scalpel-thesis/bitset.lac',
    fc.tuple(vector(4, between(-8, 7)), vector(4, between(-1, 1))),
    ([inputs, weights]) => `Small(Inputs: ${data(inputs)}, Weights: ${data(weights)})`,
  );
  for (const [[inputs, weights], read] of runs) {
    const counts = range(4).map((i) => read('Count', i));
    // An XNOR with a weight of -1 gives the bits of -x - 1.
    expect(dot([1, 2, 4, -8], counts) + weights.filter((weight) => weight < 0).length).toBe(dot(inputs, weights));
  }
});

test('the products of a Winograd tile give the plain convolution', async () => {
  const runs = await trials(
    'scalpel-thesis/winograd.lac',
    vector(9, signed(127)),
    (filter) => `Centre(Filter: ${data(filter)})`,
  );
  for (const [filter, read] of runs) {
    const window = (u: number, v: number) => table(3, 3, (r, s) => read('I', u + r, v + s)).flat();
    expect(table(4, 4, (u, v) => read('O', u, v))).toEqual(table(4, 4, (u, v) => dot(filter, window(u, v))));
  }
});
