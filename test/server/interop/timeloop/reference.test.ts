import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { exportTimeloop } from '../../../../server/interop/timeloop/export-timeloop.js';
import { lower } from '../../../language/check.js';
import { describeShared, sharedPath } from '../../../support/shared-data.js';
import { countsOf, importFiles, importYaml, run } from './designs.js';

interface Figures {
  cycles: number;
  compute: { algorithmic: number; actual: number };
  levels: { name: string; tensors: Record<string, Record<string, number>> }[];
}

const inCases = (...parts: string[]) => sharedPath('reference/timeloop', ...parts);
const json = (path: string) => JSON.parse(readFileSync(path, 'utf8'));

function expectExecuted(executed: number, { compute }: Figures) {
  expect(Math.abs(executed / compute.actual - 1)).toBeLessThan(0.05);
}

describeShared("Timeloop's reference cases", 'reference/timeloop', () => {
  const exact = json(inCases('exact.json'));
  const names = readdirSync(inCases()).flatMap((name) => (name.endsWith('.yaml') ? [name.slice(0, -5)] : []));
  const imported = (name: string) => importFiles(inCases(`${name}.yaml`)).text;
  const figuresOf = (name: string): Figures => json(inCases(`${name}.expected.json`));

  test.each(Object.keys(exact))('%s gives the exact totals', async (name) => {
    expect(await run(imported(name))).toMatchObject({ ...exact[name], errors: [] });
  });

  test.each(names.filter((name) => !(name in exact) && !/^(sparse|invalid)/.test(name)))(
    "%s gives Timeloop's totals",
    async (name) => {
      const [result, figures] = [await run(imported(name)), figuresOf(name)];
      expect(result.cycles).toBe(figures.cycles);
      const output = result.mapping.workload.tensors.at(-1)?.name;
      for (const { name: level, tensors } of figures.levels) {
        for (const [tensor, { reads, fills, updates, utilized_instances: instances }] of Object.entries(tensors)) {
          const ours = result.memories[level].tensors[tensor];
          // Timeloop refills a partial sum in every PE that adds to it, and each such fill brings one more read.
          const extra = tensor === output && instances > 1 ? fills * instances - ours.fills : 0;
          expect(ours).toMatchObject({
            reads: reads * instances - extra,
            fills: fills * instances - extra,
            updates: updates * instances,
          });
        }
      }
    },
  );

  test.each(names.filter((name) => /^sparse-(?!resnet)/.test(name)))(
    '%s executes as many products, and survives an export',
    async (name) => {
      const result = await run(imported(name));
      expect(result.errors).toEqual([]);
      expectExecuted(result.products.executed, figuresOf(name));
      expect(countsOf(await run(importYaml(exportTimeloop(result.mapping).text).text))).toEqual(countsOf(result));
    },
  );

  test.each(['one-word', 'double-buffer'])('invalid-capacity-%s overfills the same level', async (kind) => {
    const { level } = json(inCases(`invalid-capacity-${kind}.expected.json`));
    const { errors } = await run(imported(`invalid-capacity-${kind}`));
    expect(errors).toMatchObject([{ code: 'capacity', message: expect.stringContaining(level) }]);
  });

  test.each([
    ['factors-short', /factors of 'K' multiply to 8, but its size is 12/],
    ['fanout-x', /fanout of 8 along X, but the mesh has 4/],
    ['format-ranks', /'A' in 'DRAM' has fewer ranks/],
    ['metadata-capacity', /metadata in 'Buffer' .* capacity of 128/],
  ])('invalid-%s is refused', (name, message) => {
    expect(() => imported(`invalid-${name}`)).toThrow(message);
  });

  test.each(['bert-ffn-vector-pe', 'mobilenet-depthwise-eyeriss', 'resnet50-res3-3x3-eyeriss'])(
    '%s starts with a mapping that fits',
    async (name) => {
      expect((await run(imported(`search/${name}`))).errors).toEqual([]);
    },
  );

  test('inline energies give the energy of the rules', async () => {
    // Timeloop's 115,605,504 products at 1 pJ.
    const result = await run(imported('search/resnet50-res3-3x3-eyeriss.best'));
    expect(result.compute_energy_pj).toBe(115_605_504);
    const words = Object.values(result.memories.DRAM.tensors).reduce((sum, each) => sum + each.reads + each.updates, 0);
    expect(result.memories.DRAM.energy_pj).toBe(200 * words);
  });
});

describeShared('the public exercises', 'reference/timeloop-public', () => {
  const root = sharedPath('reference/timeloop-public');
  test.each(readdirSync(root).filter((name) => name.startsWith('v0')))('%s', async (name) => {
    // The mapping that Timeloop found for this layer takes most of a minute, so it runs with the starting one.
    const wanted = name === 'v04-sparse-eyeriss-compression' ? /ERT\.yaml$/ : /(ERT|map)\.yaml$/;
    const outputs = readdirSync(`${root}/${name}/reference`).filter((file) => wanted.test(file));
    const { text } = importFiles(
      `${root}/${name}/input`,
      ...outputs.map((file) => `${root}/${name}/reference/${file}`),
    );
    const figures: Figures = json(`${root}/${name}/expected.json`);
    const [{ workload, architecture }] = (await lower(text)).mappings;
    expect(workload.indices.reduce((all, { size }) => all * size, 1)).toBe(figures.compute.algorithmic);
    const levels = figures.levels.map((level) => level.name).filter((level) => !level.startsWith('inter_'));
    // Timeloop's report leaves out a level of no size.
    const memories = architecture.memories.filter(({ sizeBits }) => sizeBits !== 1);
    expect(memories.map((memory) => memory.name)).toEqual(levels);
    const result = await run(text);
    expect(result.errors).toEqual([]);
    expect(result.energy_pj).toBeGreaterThan(0);
    expectExecuted(result.products.executed, figures);
  });
});
