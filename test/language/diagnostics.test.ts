import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { check, gemv, onRow, onStack, row, withExpectation, withParts, withProduct, withTensor } from './check.js';

/** For each file of cases, the source that goes around them. */
const surroundings = {
  tensors: withTensor,
  products: withProduct,
  architectures: withParts,
  loops: onRow,
  keeps: onStack,
  parameters: (text: string) => `${gemv}\n${row}\n${text}`,
  networks: (text: string) => `${onRow('for m, k { run MAC }')}\n${text}`,
  definitions: (text: string) => `${onRow('for m, k { run MAC }')}\n${text}`,
  formulas: onRow,
  expectations: withExpectation,
  syntax: (text: string) => onRow(text.replaceAll('↵', '\n')),
};

/** A case is a line of marked text, and under it the code and the message. */
function casesIn(name: string) {
  const file = readFileSync(new URL(`cases/${name}.txt`, import.meta.url), 'utf8');
  return [...file.matchAll(/^(\S.*)\r?\n {2}([a-z-]+): (.*)$/gm)].map((match) => match.slice(1));
}

describe.each(Object.entries(surroundings))('%s', (name, surround) => {
  test.each(casesIn(name))('%s', async (text, code, message) => {
    const design = await check(surround(text), code, message);
    expect(design.expectations).toEqual([]);
    if (name !== 'definitions') expect(design.networks).toEqual([]);
    if (name === 'networks' || name === 'definitions') expect(design.mappings[0].name).toBe('Main');
    else expect(design.mappings).toHaveLength(name === 'expectations' ? 1 : 0);
  });
});

test('a typed tensor that nothing keeps is only a warning', async () => {
  const text = onStack('for m, k { run MAC }').replace('Main', '«Main»');
  const design = await check(text, 'unkept-tensor', 'No memory keeps A, so its traffic is not counted.');
  expect(design.mappings).toHaveLength(1);
});
