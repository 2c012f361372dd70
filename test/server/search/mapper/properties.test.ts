import fc from 'fast-check';
import { expect, test } from 'vitest';
import { surelyOverfull } from '../../../../server/search/mapper/capacity.js';
import { fill } from '../../../../server/search/mapper/fill.js';
import { lowerBound } from '../../../../server/search/mapper/lower-bound.js';
import { CostModel } from '../../../../server/search/mapper/model/cost-model.js';
import { Moves } from '../../../../server/search/mapper/moves.js';
import { spliced } from '../../../../server/search/mapper/source-text.js';
import { Space } from '../../../../server/search/mapper/space.js';
import { Random } from '../../../../server/simulator/generators/random.js';
import { DesignError, makeTensor, simulate, simulationKey, summarize } from '../../../../server/simulator/index.js';
import { lower } from '../../../language/check.js';
import { runs, seed } from '../../simulator/for-random-nests.js';
import { randomCase } from '../../simulator/random-nest.js';
import { writerOf } from './in-process.js';

/** Opens every step and order, each plain policy, and the first tile of each keep inside a loop. */
function opened(text: string) {
  const start = text.indexOf('mapping ');
  const firstLoop = start + text.slice(start).search(/\b(for|parallel) \w+( by \d+)?(, \w+( by \d+)?)* (\{|over)/);
  const nest = text
    .slice(firstLoop)
    .replace(/\b(for|parallel) (\w+(?: by \d+)?(?:, \w+(?: by \d+)?)*) (\{|over)/g, (_, loop, cuts: string, end) => {
      return `${loop} ${cuts.replace(/(\w+)( by \d+)?/g, '$1 by ?')} order ? ${end}`;
    })
    .replace(/balance (blocks|cyclic|pack)\b/g, 'balance ?')
    .replace(/keep (\w+)/g, 'keep $1?');
  return firstLoop < start ? undefined : text.slice(0, firstLoop) + nest;
}

/** Gives every part an energy of its own, and the memories a bandwidth. */
function priced<Mapping extends Space['mapping']>(mapping: Mapping): Mapping {
  const { memories, units } = mapping.architecture;
  const architecture = {
    ...mapping.architecture,
    memories: memories.map((each, at) => ({ ...each, readPjPerBit: 9 / (at + 1), writePjPerBit: 1 + at })),
    units: units.map((each) => ({ ...each, energyPj: 2 })),
  };
  return { ...mapping, architecture };
}

test('any candidate of any nest is legal, means what is written for it, and is not below the bounds', async () => {
  let compared = 0;
  const property = fc.asyncProperty(randomCase, async (drawn) => {
    const text = opened(drawn.text);
    if (!text) return;
    const [open] = (await lower(text)).open!.mappings;
    const space = new Space(priced(open));
    const moves = new Moves(space, new Random(text));
    const candidate = moves.neighbourOf(moves.any());
    expect(space.settle(candidate)).toBeUndefined();
    const mapping = fill(space, candidate);
    const found = { space, layers: [], finalists: [{ candidate }] };
    const written = spliced(text, writerOf(text).splicesFor({ subject: open, found: [found] } as never));
    expect(written).not.toContain('?');
    expect(simulationKey((await lower(written)).mappings[0]), written).toBe(simulationKey(mapping));

    const { cycles, energy } = new CostModel(space, drawn.tensors, { scatter: 1, skew: 0 }).cost(candidate);
    expect(cycles + energy, written).toBeLessThan(Infinity);
    let result;
    try {
      result = summarize(mapping, simulate(mapping, drawn.tensors));
    } catch (error) {
      // A `takes` that suited the drawn steps need not suit others.
      if (error instanceof DesignError) return;
      throw error;
    }
    const bound = lowerBound(space, drawn.tensors, {});
    expect(bound.cycles, written).toBeLessThanOrEqual(result.cycles);
    expect(bound.energy, written).toBeLessThanOrEqual(result.energy_pj + 1e-6);
    const memories = open.architecture.memories.map((each) => ({
      ...each,
      sizeBits: result.memories[each.name].peak_bits,
    }));
    const snug = new Space({ ...open, architecture: { ...open.architecture, memories } });
    expect(surelyOverfull(snug, candidate), written).toBeUndefined();
    compared++;
  });
  await fc.assert(property, { seed, numRuns: Math.ceil(runs / 15), endOnFailure: true });
  expect(compared).toBeGreaterThan(runs / 30);
});

test('the model gives the exact figures of dense nests whose tiles divide their ranges', async () => {
  const text = `workload Gemm { index m < 16, n < 8, k < 32
      tensor A[16, 32]: int8 tensor B[32, 8]: int8 tensor Z[16, 8]: int32 compute Z[m, n] += A[m, k] * B[k, n] }
    architecture Chip { memory DRAM(bandwidth: 2 B/cycle) memory Buffer array pe[8] { memory Local unit MAC } }
    mapping Main: Gemm on Chip { keep A, B, Z in DRAM for ? { keep A?, B?, Z? in Buffer for ? {
      parallel ?(max_items: 8) over pe { keep A?, B?, Z? in Local for ? { run MAC } } } } }`;
  const space = new Space(priced((await lower(text)).open!.mappings[0]));
  const data = space.mapping.workload.tensors.map((tensor) => makeTensor(tensor, () => expect.unreachable()));
  const [moves, model] = [new Moves(space, new Random('dense')), new CostModel(space, data, { scatter: 1, skew: 0 })];
  for (let trial = 0; trial < 200; trial++) {
    const candidate = moves.any();
    expect(space.settle(candidate)).toBeUndefined();
    const mapping = fill(space, candidate);
    const { cycles, energy_pj } = summarize(mapping, simulate(mapping, data));
    const cost = model.cost(candidate);
    expect([Math.ceil(cost.cycles), cost.energy], writerOf(text).mappingText(space, candidate)).toEqual([
      cycles,
      energy_pj,
    ]);
  }
});
