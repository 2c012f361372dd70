import fc from 'fast-check';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { filesOf } from '../../../language/model/tensor-data.js';
import { makeTensor } from '../../../server/simulator/index.js';
import { positionsOf, SparseMask } from '../../../server/simulator/tensors/mask.js';
import { denseTensor, product, sparseTensor, type Tensor } from '../../../server/simulator/tensors/tensor.js';
import { permute } from '../../../server/simulator/transforms/permute.js';
import { check, lower, withTensor } from '../../language/check.js';
import { cost } from './cost.js';

const elementsOf = (tensor: Tensor) => Array.from({ length: tensor.mask.size }, (_, at) => tensor.valueAt(at));
const chip = 'architecture Chip { unit MAC }';

async function made(declarations: string, parameters = '') {
  const workload = withTensor(declarations).replace('W {', `W(${parameters}) {`);
  const { mappings } = await lower(`${workload} ${chip} mapping M: W on Chip { for i { run MAC } }`);
  const file = denseTensor(
    [4, 6],
    Int8Array.from({ length: 24 }, (_, at) => at),
  );
  const tensor = makeTensor(
    mappings[0].workload.tensors.find(({ name }) => name === 'P')!,
    () => file,
  );
  return { shape: tensor.shape, elements: elementsOf(tensor) };
}

test.each([
  ['tensor P = permute([[1, 2, 3], [4, 0, 6]], [1, 0])', [3, 2], [1, 4, 2, 0, 3, 6]],
  ['tensor P[3, 2] = reshape([[1, 2, 3], [4, 0, 6]])', [3, 2], [1, 2, 3, 4, 0, 6]],
  ['tensor P[3, 2] = permute(reshape([1, 2, 3, 4, 0, 6]), [1, 0])', [3, 2], [1, 4, 2, 0, 3, 6]],
  ['tensor A = [[1, 2], [3, 4]] tensor P[4] = reshape(permute(A, order: [1, 0]))', [4], [1, 3, 2, 4]],
  // The channel rank goes last: element [k, r, c] is that at [k, c, r].
  ['tensor P = permute([[[1, 2, 3], [4, 5, 6]]], [0, 2, 1])', [1, 3, 2], [1, 4, 2, 5, 3, 6]],
  ['tensor P = permute([[[1, 2]], [[3, 4]], [[5, 6]]], [1, 2, 0])', [1, 2, 3], [1, 3, 5, 2, 4, 6]],
])('%s', async (declarations, shape, elements) => {
  expect(await made(declarations)).toEqual({ shape, elements });
});

test('parameters can hold a transform, its data and its order', async () => {
  const { shape, elements } = await made('tensor P = D', 'F = load("a.npy"), O = [1, 0], D = permute(F, O)');
  expect([shape, elements.slice(0, 6)]).toEqual([
    [6, 4],
    [0, 6, 12, 18, 1, 7],
  ]);
});

test('a file is stamped, and a layer has its own draw, inside a transform too', async () => {
  const workload = withTensor('tensor F[24] = reshape(load("a.npy")) tensor G[2, 3] = permute(uniform(0.5), [1, 0])');
  const { networks } = await lower(`${workload} ${chip} mapping M: W on Chip { for i { run MAC } }
    network N { layer first: W } cost C: N with M`);
  const [, file, drawn] = networks[0].layers[0].mapping.workload.tensors;
  expect(filesOf(file.data).map((path) => basename(path))).toEqual(['a.npy']);
  expect(drawn.data).toMatchObject({ input: { shape: [3, 2], data: { stream: 'first.G' } } });
});

test('the opposite order undoes a permutation, and the mask follows the values', () => {
  const shapes = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1, maxLength: 4 });
  const cases = shapes.chain((shape) =>
    fc.tuple(
      fc.constant(shape),
      fc.shuffledSubarray([...shape.keys()], { minLength: shape.length }),
      fc.int8Array({ min: -1, max: 2, minLength: product(shape), maxLength: product(shape) }),
    ),
  );
  const property = fc.property(cases, ([shape, order, values]) => {
    const moved = permute(denseTensor(shape, values), order);
    expect([...positionsOf(moved.mask)]).toEqual(elementsOf(moved).flatMap((value, at) => (value ? at : [])));
    expect(
      elementsOf(
        permute(
          moved,
          order.map((_, rank) => order.indexOf(rank)),
        ),
      ),
    ).toEqual([...values]);
  });
  fc.assert(property, { seed: 1 });
});

test('a matrix too large for a bit per element stays sparse', () => {
  const n = 1e6;
  const moved = permute(sparseTensor([n, n], Float64Array.of(7, 3 * n + 2), Float32Array.of(1.5, -2)), [1, 0]);
  expect(moved.mask).toBeInstanceOf(SparseMask);
  expect([...positionsOf(moved.mask)].map((at) => [at, moved.valueAt(at)])).toEqual([
    [2 * n + 3, -2],
    [7 * n, 1.5],
  ]);
});

test.each(['permute(A, [1, 0])', 'reshape(A)'])('the blocks of nm are not taken for those of %s', async (data) => {
  const { products } = await cost(`mapping M: W on Chip { for m, k by 4 { skip zero P for k { run MAC } } } ${chip}
    workload W { index m < 8, k < 4 tensor A[4, 8] = nm(1, 4, along: 0) tensor P[8, 4] = ${data} tensor Z[8]
    compute Z[m] += P[m, k] }`);
  expect(products.effectual).toBe(8);
});

test.each([
  ['tensor P[5] = «reshape»(load("a.npy"))', 'shape', '[5] has 5 elements, but "a.npy" has 24, in shape [4, 6].'],
  ['tensor «P» = reshape([1, 2])', 'shape', 'P needs a shape, such as P[4, 4], or P[] for a scalar.'],
  [
    'tensor P[4] = reshape(«uniform»(0.5))',
    'shape',
    'uniform has no shape of its own, and nothing here gives it one. Give it a tensor of its own.',
  ],
  [
    'tensor P = permute(load("a.npy"), «[1, 1]»)',
    'value',
    'An order lists each rank once, counted from 0, as in [1, 2, 0]; [1, 1] does not.',
  ],
  [
    'tensor P = permute(load("batch.npy"), «[1, 0]»)',
    'shape',
    'The order must list each rank of [1, 4, 6] once, so it needs 3 entries, not 2.',
  ],
  [
    'tensor P«[4, 6]» = permute(load("a.npy"), [1, 0])',
    'shape',
    'P is declared as [4, 6], but "a.npy", permuted, has shape [6, 4].',
  ],
])('%s is an error', async (declaration, code, message) => {
  await check(withTensor(declaration), code, message);
});
