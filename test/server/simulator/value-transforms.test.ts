import { describe, expect, test } from 'vitest';
import { BlockMask } from '../../../server/simulator/tensors/block-mask.js';
import { check, withTensor } from '../../language/check.js';
import { cost } from './cost.js';
import { elementsOf, tensorsOf } from './made.js';

describe('a transform gives what its definition gives', () => {
  // Whole values make many ties. The size is above one chunk, and no multiple of the blocks.
  const data = `tensor A[22, 30, 26] = between(-9, 9, step: 1) tensor B[14, 45] = between(-9, 9, step: 1)`;
  const all = 'x < 22, y < 30, z < 26';
  const matrix = 'x < 14, y < 45';
  const sliced = 'if(d == 1, floor(v / 4), mod(v, 4)) + (v < 0) * ((d > 0) - 4 * (d < 1))';

  test.each([
    [
      'prune_nm(A, 2, 4)',
      `let D[${all}] = A[x, y, z] * (rank(mod(z, 4), -abs(A[x, y, z - mod(z, 4) + e]) for e < 4) < 2)`,
    ],
    [
      'prune_nm(A, 5, 11, along: 0)',
      `let D[${all}] = A[x, y, z] * (rank(mod(x, 11), -abs(A[x - mod(x, 11) + e, y, z]) for e < 11) < 5)`,
    ],
    ['topk(A, 17, along: 1)', `let D[${all}] = rank(y, -A[x, e, z] for e < 30) < 17`],
    ['topk(A, 0)', `let D[${all}] = 0`],
    ['prune(A, 100%)', `let D[${all}] = A[x, y, z]`],
    [
      'prune(A, 30%)',
      `let D[${all}] = A[x, y, z] * (rank(780 * x + 26 * y + z,
         -abs(A[e / 780, mod(e / 26, 30), mod(e, 26)]) for e < 17160) < 5148)`,
    ],
    ...[1, 2].map((norm) => [
      `prune(B, 40%, block: [4, 8], norm: ${norm})`,
      `let S[b < 24] = sum(pow(abs(B[4 * floor(b / 6) + u, 8 * mod(b, 6) + v]), ${norm}) for u < 4, v < 8)
       let D[${matrix}] = B[x, y] * (rank(6 * floor(x / 4) + floor(y / 8), -S[b] for b < 24) < 10)`,
    ]),
    // Each step keeps 0.6: 27 columns, in 4 tiles, and then 34 of their 56 rows.
    ...['prune_tiles(B, 36%, 8)', 'permute(prune_tiles(permute(B, [1, 0]), 36%, 8, along: 0), [1, 0])'].map((call) => [
      call,
      `let Wide[y < 45] = rank(y, -sum(abs(B[x, u]) for x < 14) for u < 45) < 27
       let Tile[y < 45] = if(Wide[y], floor(sum(Wide[u] for u < y) / 8), -1)
       let S[s < 56] = sum(abs(B[s / 4, y]) for y < 45 where Tile[y] == mod(s, 4))
       let D[${matrix}] = B[x, y] * Wide[y] * (rank(4 * x + Tile[y], -S[s] for s < 56) < 34)`,
    ]),
    ['quantize(A, 3)', `let D[${all}] = round(A[x, y, z] * 3 / 9)`],
    [
      'quantize(differences(B), 5, per: 1)',
      `let C[${matrix}] = B[x, y] - B[x, y - 1]
       let D[${matrix}] = round(C[x, y] * 15 / max(abs(C[u, y]) for u < 14))`,
    ],
    ['differences(A, along: 1)', `let D[${all}] = A[x, y, z] - A[x, y - 1, z]`],
    [
      'smooth(A, 0.5, along: 0)',
      `let D[${all}] = if(x == 0, A[x, y, z], 0.5 * D[x - 1, y, z] + sqrt(0.75) * A[x, y, z])`,
    ],
    ['permute(A, [2, 0, 1])', 'let D[z < 26, x < 22, y < 30] = A[x, y, z]'],
    ['digits(A, 5)', `let D[${all}, d < 5] = bit(A[x, y, z], d) * if(d == 4, -1, 1)`],
    [
      'digits(A, 4, code: "magnitude", along: 1)',
      'let D[x < 22, d < 4, y < 30, z < 26] = sign(A[x, y, z]) * bit(abs(A[x, y, z]), d)',
    ],
    [
      'digits(B, 3, bits: 2, code: "booth", along: 0)',
      `let D[d < 3, ${matrix}] = bit(B[x, y], 2 * d - 1) + bit(B[x, y], 2 * d) - 2 * bit(B[x, y], 2 * d + 1)`,
    ],
    ['digits(B, 2, bits: 2, code: "slices")', `let f(v, d) = ${sliced} let D[${matrix}, d < 2] = f(B[x, y], d)`],
  ])('%s', async (call, definition) => {
    const { P, D } = await tensorsOf(`${data} tensor P = ${call} ${definition}`);
    expect([P.shape, P.mask.nonZeros, elementsOf(P).join()]).toEqual([D.shape, D.mask.nonZeros, elementsOf(D).join()]);
  });
});

test.each([
  // 2.5 and -0.5 go to the even neighbours.
  ['quantize([14, 5, -1, 3, -14], 4)', [7, 2, 0, 2, -7]],
  ['quantize([[0, 0], [1, -4]], 8, per: 0)', [0, 0, 32, -127]],
  ['digits([6, -3, 25, -25, -8], 2, bits: 3, code: "slices")', [6, 0, -3, 0, 1, 3, -1, -3, -8, 0]],
  ['digits(-3, 3, bits: 2)', [1, 3, -1]],
  ['digits(-3, 3, bits: 2, code: "booth")', [1, -1, 0]],
  ['digits([255, -128], 2, bits: 4)', [15, 15, 0, -8]],
  // The first two places are commonest, and then the last two. The third block keeps 25 + 1 rather than 4 + 16.
  [
    'prune_patterns([[0, 1, 7, 8], [9, 8, 1, 1], [2, 4, 5, 1], [3, 3, 1, 2], [1, 0, 2, 2], [5, 5, 0, 0]], [4], 2, 2)',
    [0, 0, 7, 8, 9, 8, 0, 0, 0, 0, 5, 1, 3, 3, 0, 0, 0, 0, 2, 2, 5, 5, 0, 0],
  ],
  ['prune_patterns([[1, 9, 7, 1], [8, 2, 6, 3]], [2, 2], 1, 1)', [0, 9, 0, 1, 0, 0, 0, 0]],
  ['prune(nm(4, 4), 50%)', [1, 1, 0, 0], '[4]'],
  // The declared ranks count, not those of the list.
  ['topk([[[1, 2], [4, 3]]], 1, along: 1)', [0, 1, 1, 0], '[2, 2]'],
])('%s', async (call, expected, shape = '') => {
  expect(elementsOf((await tensorsOf(`tensor P${shape} = ${call}`)).P)).toEqual(expected);
});

test.each([0.01, 0.5, 0.999])('pruning many real values to %f keeps the largest', async (density) => {
  const { A, P } = await tensorsOf(`tensor A[200, 100] = between(-1, 1.1) tensor P = prune(A, ${density})`);
  const kept = (values: number[]) =>
    Float64Array.from(values, Math.abs)
      .sort()
      .slice(-Math.round(density * 20000));
  expect([P.mask.nonZeros, kept(elementsOf(P)).join()]).toEqual([density * 20000, kept(elementsOf(A)).join()]);
});

test('a series of N:M terms takes each from what the last one left', async () => {
  const { Second } = await tensorsOf(`tensor A = [5, -6, 4, 1, 0, 3, 2, 9] tensor First = prune_nm(A, 2, 4)
    let Rest[k < 8] = A[k] - First[k] tensor Second = prune_nm(Rest, 2, 8)`);
  expect(elementsOf(Second)).toEqual([0, 0, 4, 0, 0, 0, 2, 0]);
});

test('a parameter holds a transform of generated data, and its block', async () => {
  const { P, Q } = await tensorsOf(
    'tensor P[4, 8] = Pruned tensor Q[4, 8, 2] = digits(quantize(Dense, 4), 2, bits: 2, code: Code)',
    'Dense = normal, Block = [2], Pruned = prune(laplace, 25%, Block), Code = "booth"',
  );
  expect([P.mask.nonZeros, Q.shape]).toEqual([8, [4, 8, 2]]);
});

test('full N:M blocks are counted from their structure, and others are not', async () => {
  const { P, Q } = await tensorsOf('tensor P[4, 8] = prune_nm(normal, 2, 4) tensor Q = prune_nm([1, 0, 0, 0], 2, 4)');
  expect([P.mask instanceof BlockMask, Q.mask instanceof BlockMask]).toEqual([true, false]);
  const { products } = await cost(`mapping M: W on Chip { for m by 4, k { skip zero P for m { run MAC } } }
    architecture Chip { unit MAC } workload W { index m < 8, k < 4
    tensor P[8, 4] = prune_nm(normal, 1, 4, along: 0) tensor Z[8] compute Z[m] += P[m, k] }`);
  expect(products.effectual).toBe(8);
});

test.each([
  ['digits([1, 2.5], 4)', 'The digits of P need whole numbers, but element [1] of its data is 2.5.'],
  ['digits([[1, 8]], 2, bits: 2, code: "booth")', 'The digits of P hold -8 to 7, but element [0, 1] of its data is 8.'],
  ['prune(Huge, 50%)', 'P has 100,000 x 100,000 = 10,000,000,000 values to work out'],
])('%s fails when it is made', async (call, message) => {
  const { P } = await tensorsOf(`tensor Huge[1e5, 1e5] tensor P = ${call}`);
  expect(() => P.mask).toThrow(message);
});

test.each([
  ['P = «prune_nm»([1, 2], 4, 2)', 'value', 'A block of 2 cannot keep 4 elements. n comes before m.'],
  ['P = topk([1, 2], 1, along: «1»)', 'value', 'There is no rank 1: P has only rank 0.'],
  ['P = «topk»([1, 2], 3)', 'value', "'k' is 3, but that rank has size 2."],
  ['P = «differences»(3)', 'value', 'differences goes along a rank, but P is a scalar.'],
  ['P = prune([1, 2], 0.5, «[1, 2]»)', 'shape', 'The block [1, 2] has more ranks than the shape [2].'],
  ['P = prune([1, 2], 0.5, «2»)', 'value', 'A block is a list of positive whole sizes, as in [1, 4]; 2 is not.'],
  ['P = «prune_patterns»([1, 2, 3], [2], 1, 1)', 'value', 'Blocks of [2] do not fill the shape [3].'],
  [
    'P = digits([1], 2, code: «"gray"»)',
    'value',
    'Unknown code "gray". The codes are "binary", "magnitude", "booth", "slices".',
  ],
  ['P«[2, 3]» = digits([1, 2], 4)', 'shape', 'P is declared as [2, 3], but digits of the list has shape [2, 4].'],
  ['P[2] = «computed»', 'value', 'P is the output of no compute, so there is nothing for it to hold.'],
])('tensor %s is an error', async (declaration, code, message) => {
  await check(withTensor(`tensor ${declaration}`), code, message);
});
