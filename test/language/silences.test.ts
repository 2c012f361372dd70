import { expect, test } from 'vitest';
import { compile, onStack } from './check.js';

const unkept = onStack('for m, k { run MAC }');
const above = (comment: string) => unkept.replace('mapping', `${comment}\nmapping`);

test.each([
  ['beside it', `${unkept} // lacuna: allow unkept-tensor`, []],
  ['above it, in a list, with a reason', above('  // lacuna: allow stall, unkept-tensor as A is a mask'), []],
  ['after another comment', `${unkept} // Draft. // lacuna: allow unkept-tensor`, []],
  ['with another code', `${unkept} // lacuna: allow imbalance`, ['unkept-tensor']],
  ['two lines above', above('// lacuna: allow unkept-tensor\n'), ['unkept-tensor']],
  ['beside the line above', unkept.replace('\nmapping', ' // lacuna: allow unkept-tensor\nmapping'), ['unkept-tensor']],
  ['in quotes', `${unkept} expect "// lacuna: allow unkept-tensor" 1 == 1`, ['unkept-tensor']],
  ['for an error', `${onStack('keep A in DRAM run MAC')} // lacuna: allow unfinished-index`, ['unfinished-index']],
])('a comment %s', async (_, text, codes) => {
  expect((await compile(text)).diagnostics.map(({ code }) => code)).toEqual(codes);
});
