import fc from 'fast-check';
import { isDeepStrictEqual } from 'node:util';
import { expect, it } from 'vitest';
import type { Access, Workload } from '../../../language/model/design.js';
import { makeTensor, simulate } from '../../../server/simulator/index.js';
import { denseTensor, type Tensor } from '../../../server/simulator/tensors/tensor.js';
import { lower } from '../../language/check.js';
import { executedSums } from './executed-sums.js';
import { runs, seed } from './for-random-nests.js';
import { elementsOf } from './made.js';
import { randomCase } from './random-nest.js';

/** Small whole numbers of either sign in place of the ones, so that sums are exact in any order. */
function withValues({ shape, mask }: Tensor, place: number) {
  const value = fc.noBias(fc.constantFrom(-7, -3, -2, 1, 4, 5, 9));
  const values = fc.sample(value, { seed: mask.nonZeros + place, numRuns: mask.size });
  return denseTensor(
    shape,
    Float64Array.from(values, (each, at) => (mask.has(at) ? each : 0)),
  );
}

/** One loop for each index, and no mapping. */
function plainEinsum({ indices, output, factors }: Workload, tensors: Tensor[]) {
  const sums = Array<number>(tensors[output.tensor].mask.size).fill(0);
  const positionOf = ({ tensor, subscripts }: Access, point: number[]) =>
    subscripts.reduce((position, { terms, offset }, rank) => {
      const at = terms.reduce((total, { index, coefficient }) => total + coefficient * point[index], offset);
      const size = tensors[tensor].shape[rank];
      return at >= 0 && at < size ? position * size + at : NaN;
    }, 0);
  const loop = (point: number[]) => {
    for (let at = 0; at < (indices.at(point.length)?.size ?? 0); at++) loop([...point, at]);
    if (point.length < indices.length) return;
    const [target, ...sources] = [output, ...factors].map((access) => positionOf(access, point));
    if ([target, ...sources].some(Number.isNaN)) return;
    sums[target] += sources.reduce((total, at, place) => total * tensors[factors[place].tensor].valueAt(at), 1);
  };
  loop([]);
  return sums;
}

it('the products that a random nest executes add up to the plain einsum, as does `computed`', async () => {
  let withWorkLeftOut = 0;
  const property = fc.asyncProperty(randomCase, async ({ text, tensors: patterns, tuning }) => {
    // `normal` only gives each factor data of its own, by which `computed` asks for the drawn tensor.
    const valued = text.replace(/tensor O\[.*/, '$& = computed').replace(/tensor [ABC]\[.*/g, '$& = normal');
    const [mapping] = (await lower(valued)).mappings;
    const { workload } = mapping;
    const tensors = patterns.map((tensor, place) =>
      workload.factors.some((factor) => factor.tensor === place) ? withValues(tensor, place) : tensor,
    );
    const plain = plainEinsum(workload, tensors);
    const { sums, count } = executedSums(mapping, tensors);
    expect(sums, text).toEqual(plain);
    expect(simulate(mapping, tensors, { tuning }), text).toMatchObject({ executed: count });

    const computed = makeTensor(workload.tensors[0], () => expect.unreachable(), {
      tensorOf: ({ data }) => tensors[workload.tensors.findIndex((each) => isDeepStrictEqual(each.data, data))],
      checkpoint: () => {},
    });
    expect(elementsOf(computed), text).toEqual(plain);
    const dense = workload.indices.reduce((total, { size }) => total * size, 1);
    if (count < dense && plain.some(Boolean)) withWorkLeftOut++;
  });
  await fc.assert(property, { seed, numRuns: runs / 20, endOnFailure: true });
  expect(withWorkLeftOut).toBeGreaterThan(runs / 200);
}, 3_600_000);
