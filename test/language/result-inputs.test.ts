import { describe, expect, it } from 'vitest';
import { leavesOf } from '../../language/model/formula.js';
import { check, lower, onRow } from './check.js';

const base = `${onRow('for m, k { run MAC }')} network N { layer a: Gemv } cost Total: N with Main
let rate(run) = run.uses.MAC / run.cycles let both(run) = rate(run) + rate(run.layers.a)`;

describe('a function of a result', () => {
  it('reads the fields of its argument, also through another function', async () => {
    const { expectations } = await lower(`${base} expect "a" rate(Main) + both(Total) > 0`);
    const read = leavesOf(expectations[0].actual).map((leaf) => [leaf.mapping, ...('path' in leaf ? leaf.path : [])]);
    expect(read.map((path) => path.join('.'))).toEqual([
      ...['Main.uses.MAC', 'Main.cycles', 'Total.uses.MAC', 'Total.cycles'],
      ...['Total.layers.a.uses.MAC', 'Total.layers.a.cycles'],
    ]);
  });

  it('reads its tensors', async () => {
    const { expectations } = await lower(`${base} let rows(run) = dim(run.tensors.A, 0) expect "a" rows(Main) > 0`);
    expect(expectations[0].actual).toEqual({ kind: 'number', value: 4 });
  });

  it.each([
    ['expect "a" «rate(2)» > 0', 'rate fails on line 4: run is given a number, so it has no fields.'],
    [
      'let twice(x) = 2 * x\nexpect "a" «twice(Main)» > 0',
      'twice fails on line 5: x is a mapping. Name one of its numbers, such as x.cycles.',
    ],
  ])('refuses %s', (text, message) => check(`${base}\n${text}`, 'result-field', message));
});
