import { describe, expect, it } from 'vitest';
import { check, lower, onRow } from './check.js';

const main = onRow('parallel m by M / 2 over pe { for m, k { run MAC } }').replace('Main: Gemv', 'Main: Gemv(K: 5)');

describe('a variant', () => {
  it('adds to the arguments of its base, or replaces them', async () => {
    const { mappings } = await lower(`${main} mapping Second = First(M: 2, K: 7) mapping First = Main(PEs: 4, M: 8)`);
    const sizes = mappings.map(({ name, nestOf, workload, architecture }) => [
      name,
      nestOf,
      ...workload.indices.map(({ size }) => size),
      architecture.axes[0].size,
    ]);
    expect(sizes).toEqual([
      ['Main', undefined, 4, 5, 2],
      ['Second', 'Main', 2, 7, 4],
      ['First', 'Main', 8, 5, 4],
    ]);
  });

  it('gives a cost its architecture', async () => {
    const { networks } = await lower(
      `${main} mapping Wide = Main(PEs: 16) network N { layer a: Gemv(M: 6) } cost Total: N with Wide`,
    );
    expect(networks[0].architecture.axes[0].size).toBe(16);
    expect(networks[0].layers[0].mapping).toMatchObject({ name: 'Wide', nestOf: 'Main' });
    expect(networks[0].layers[0].mapping.workload.indices[0].size).toBe(6);
  });

  it.each([
    ['Main(«PE»: 4)', 'argument', "Main has no parameter 'PE'. Did you mean 'PEs'?"],
    ['Main(«4»)', 'argument', "This could be for Gemv or for Row, so it needs its parameter's name."],
    ['«Other»', 'definition', 'Other is a variant of itself.'],
    [
      '«Main(M: 3)»',
      'value',
      'With these arguments, Main fails on line 3: The step of m must be a positive whole number, ' +
        'but is M / 2 = 3 / 2 = 1.5. Did you mean ceil(M / 2)?',
    ],
  ])('refuses %s', (use, code, message) => check(`${main}\nmapping Other = ${use}`, code, message));
});
