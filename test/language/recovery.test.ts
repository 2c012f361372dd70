import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check, compile, gemv, lower, onRow, row, withTensor } from './check.js';

const sound = (name: string) => `/** Sound. */\nmapping ${name}: Gemv on Row {\n  for m, k { run MAC }\n}\n`;
const middle = `mapping Middle: Gemv(K: 4) on Row {
  for m by ceil(M / 3) {
    parallel m, k over pe balance steal(group: 2) {
      takes max(1, body) + 2 cycles
      skip zero A, X
      run MAC
    }
  }
}`;
const claims = 'expect "before" Before.cycles > 1\nexpect "after" After.cycles == 2 within 5%\n';
const around = (text: string) => `${gemv}\n${row}\n${sound('Before')}${text}\n${sound('After')}${claims}`;

async function survivors(text: string) {
  const { design, diagnostics } = await compile(text);
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  return {
    names: design.mappings.map(({ name }) => name),
    labels: design.expectations.map(({ label }) => label),
    errors,
  };
}

describe('a half-typed mapping', () => {
  test('leaves its neighbours at every keystroke', async () => {
    for (let typed = 1; typed < middle.length; typed++) {
      const { names, labels, errors } = await survivors(around(middle.slice(0, typed)));
      expect([typed, names, labels, errors.length]).toEqual([typed, ['Before', 'After'], ['before', 'after'], 1]);
    }
    expect((await survivors(around(middle))).names).toEqual(['Before', 'Middle', 'After']);
  });

  test('is never repaired when a token is missing or added', async () => {
    for (const { index, 0: token } of [...middle.matchAll(/\w+|\S/g)].slice(1)) {
      for (const replacement of [
        '',
        `${token} (`,
        `${token} "`,
        `${token} {`,
        `${token} }`,
        `${token} for`,
        `${token} #`,
      ]) {
        const text = middle.slice(0, index) + replacement + middle.slice(index + token.length);
        const { names, errors } = await survivors(around(text));
        const isWhole = errors.length === 0 || (text.startsWith(middle) && !replacement.endsWith('}'));
        expect([text, names]).toEqual([text, isWhole ? ['Before', 'Middle', 'After'] : ['Before', 'After']]);
      }
    }
  });

  test('says where the brace is missing', async () => {
    const text = around('mapping Middle: Gemv on Row {\n  for m, k { run MAC «}»');
    await check(text, 'syntax', "A closing '}' is missing after '}'.");
  });

  test('takes the expectations that read it along, without another error', async () => {
    const { labels, errors } = await survivors(
      `${around('mapping Middle: Gemv on Row {')}expect "x" Middle.cycles > 0`,
    );
    expect([labels, errors.length]).toEqual([['before', 'after'], 1]);
  });
});

test.each([
  'expect',
  'expect "x',
  'expect "x" Before.',
  'expect "x" Before.cycles ==',
  'import',
  'import "',
  'workload',
  'x',
])('a dangling %s harms nothing else', async (text) => {
  for (const whole of [around(text), `${text}\n${around('')}`, around('') + text]) {
    const { names, errors } = await survivors(whole);
    expect([names, errors.length]).toEqual([['Before', 'After'], 1]);
  }
});

test.each([
  ['a syntax error', row.replace('unit Adder', 'unit')],
  ['a brace that closes early', `${row} memory DRAM }`],
  ['a wrong value in a part that is not used', row.replace('side[2]', 'side[0]')],
])('an architecture with %s takes its mappings along', async (_, broken) => {
  const other = 'architecture One { unit MAC } mapping Other: Gemv on One { for m, k { run MAC } }';
  const { names, errors } = await survivors(`${gemv}\n${broken}\n${sound('Main')}${other}`);
  expect([names, errors.length]).toEqual([['Other'], 1]);
});

test('random cuts and mutations never throw, and nothing is dropped without an error', async () => {
  const source = `architecture Full(S = 1 KiB) { clock 1 GHz memory D(size: S / 2, bandwidth: 2 GB/s) unit U(1 pJ) }
    ${withTensor('tensor A: int8 = [[1, 0], [-1, 1 / 2]] tensor B = load("a.npy") tensor C[dim(B, 0)] = skewed(5%)')}
    ${around(middle)}`;
  const pieces = source.match(/\s+|\w+|\S/g)!;
  const edit = fc.record({
    at: fc.nat(pieces.length),
    remove: fc.nat(3),
    insert: fc.constantFrom('', '\0', '😀', ...pieces),
  });
  const length = fc.oneof(fc.constant(Infinity), fc.nat(source.length));
  const property = fc.asyncProperty(fc.array(edit, { maxLength: 3 }), length, async (edits, end) => {
    const mutated = edits.reduce((all, { at, remove, insert }) => all.toSpliced(at, remove, insert), pieces);
    const text = mutated.join('').slice(0, end);
    const { names, labels, errors } = await survivors(text);
    for (const { code, message, source: range } of errors) {
      expect(code).not.toBe('internal');
      expect(message).not.toMatch(/undefined|NaN|\[object/);
      expect(Math.min(range.line, range.column)).toBeGreaterThan(0);
    }
    const declared = text.replace(/\/\*[^]*?\*\/|\/\/.*|".*?"/g, ' ').match(/\b(mapping|expect)\b/g) ?? [];
    if (errors.length === 0) expect(names.length + labels.length).toBe(declared.length);
  });
  await fc.assert(property, { seed: 20_260_101, numRuns: 1000 });
});

describe('very large input', () => {
  test('a list of a million elements', async () => {
    const line = `[${Array(1000).fill('1').join(', ')}]`;
    const list = `[${Array(1000).fill(line).join(',\n')}]`;
    const design = await lower(onRow('for m, k { run MAC }').replace('Idle[2]: int8', `Idle = ${list}`));
    expect(design.mappings[0].workload.tensors[3].shape).toEqual([1000, 1000]);
  });

  test.each([
    ['parentheses', `takes ${'('.repeat(20_000)}`],
    ['lists', `takes ${'['.repeat(20_000)}`],
    ['calls', `takes ${'max('.repeat(20_000)}`],
    ['signs', `takes ${'-'.repeat(20_000)}1`],
    ['a sum', `takes body${' + 1'.repeat(20_000)}`],
    ['loops', 'for m { '.repeat(20_000)],
  ])('endless %s meet a limit', async (_, body) => {
    const { names, errors } = await survivors(around(`mapping Middle: Gemv on Row { ${body} }`));
    expect([names, errors.map(({ code }) => code)]).toEqual([['Before', 'After'], ['limit']]);
  });

  test('60 loops around a sum of 1,000 terms are within the limits', async () => {
    const body = `${'for m, k { '.repeat(60)} takes body${' + 1'.repeat(999)} run MAC ${'}'.repeat(60)}`;
    expect((await lower(onRow(body))).mappings).toHaveLength(1);
  });
});
