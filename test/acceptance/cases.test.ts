import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { lacunaJson, repository } from '../server/cli/lacuna.js';
import { describeShared, sharedPath } from '../support/shared-data.js';

describeShared('the acceptance cases', 'acceptance', () => {
  it('pass, every one', () => {
    const files = readdirSync(sharedPath('acceptance')).filter((name) => name.endsWith('.lac'));
    const stated = files.flatMap(
      (name) => readFileSync(sharedPath('acceptance', name), 'utf8').match(/^expect /gm) ?? [],
    );
    const { status, errors, expectations } = lacunaJson(repository, 'check', '../shared/acceptance');
    expect(errors).toEqual([]);
    expect(expectations.filter(({ passed }) => passed)).toHaveLength(stated.length);
    expect(status).toBe(0);
  });
});

// test/examples/papers.test.ts checks the published designs.
it('the other examples have no errors', () => {
  const others = readdirSync(join(repository, 'examples')).filter((name) => !/^(papers|classics|slurm)$/.test(name));
  const { status, errors, results } = lacunaJson(repository, 'check', ...others.map((name) => `examples/${name}`));
  expect([status, errors]).toEqual([0, []]);
  expect(results.length).toBeGreaterThan(0);
});
