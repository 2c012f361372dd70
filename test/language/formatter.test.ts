import fc from 'fast-check';
import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { expect, test } from 'vitest';
import { format } from '../../language/assist/formatter.js';
import { sketchOf } from '../../language/assist/reading/read.js';
import { compileText } from '../../language/compile.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import { nodeTensorFiles } from '../../server/interop/tensor-files.js';
import { drawing, examples, lacFilesIn, seeds } from '../support/mutations.js';
import { describeShared, sharedPath } from '../support/shared-data.js';

const { Lacuna } = createLacunaServices(NodeFileSystem, nodeTensorFiles);
const lexer = Lacuna.parser.Lexer;
const formatted = (text: string) => format(sketchOf(lexer, URI.file('/a.lac'), text), lexer);

test.each([
  ['nothing', ' \n', ''],
  [
    'spaces',
    'workload A (N=- 2,D=30 %) {tensor T [ 2,N ] :int8=[[1 ,-2],[ - N,.5]] compute T[ i-1 ]+=T [i]*T[-(i)]}',
    'workload A(N = -2, D = 30%) { tensor T[2, N]: int8 = [[1, -2], [-N, .5]] compute T[i - 1] += T[i] * T[-(i)] }\n',
  ],
  ['units', 'expect "a  b"M . cycles*2pJ / B<=64KiB/B', 'expect "a  b" M.cycles * 2 pJ/B <= 64 KiB / B\n'],
  [
    'blocks',
    '\n\nmapping M:A on B\n{\n\n keep W in D for k{\n\n\n\t\trun U}\n\n}\nimport"a.lac" import "b.lac"\n\n\n',
    'mapping M: A on B {\n  keep W in D\n  for k {\n    run U\n  }\n}\n\nimport "a.lac"\nimport "b.lac"\n',
  ],
  [
    'continued lines',
    'workload A(\nN = 1,\n      M = 2\n  ) {\ntensor T = [\n[1,2],\n[3,\n4]\n]\nindex i < 2,\nj < 2\n}',
    'workload A(\n  N = 1,\n  M = 2\n) {\n  tensor T = [\n    [1, 2],\n    [3,\n      4]\n  ]\n' +
      '  index i < 2,\n    j < 2\n}\n',
  ],
  [
    'comments',
    'architecture A {// a  \n/**\n* b\n*/\nclock 1/* c */+2 /** d */ unit U\nunit V unit W   // e\n/* f\n g */\n}',
    'architecture A { // a\n  /**\n   * b\n   */\n  clock 1 /* c */ + 2\n' +
      '  /** d */ unit U\n  unit V unit W // e\n  /* f\n g */\n}\n',
  ],
  [
    'keywords as names',
    'mapping M: A on B {\nfor for,\nrun {\nrun run\n}\n}',
    'mapping M: A on B {\n  for for,\n    run {\n    run run\n  }\n}\n',
  ],
  [
    'a silenced line',
    'mapping M: A on B {\n// lacuna: allow imbalance\nfor i { parallel k over pe {\nrun U\n} }\n}',
    'mapping M: A on B {\n  // lacuna: allow imbalance\n  for i { parallel k over pe {\n      run U\n    }\n  }\n}\n',
  ],
  [
    'definitions',
    'let f (a,b)=a>=-b and(a<1)or not (b) format F (N=2)=rle (bits:N)\n' +
      'workload A {\nlet T [k,i<8]:int8=sum (W [k,j]\nfor j<i where j!=k)\n+1\n}',
    'let f(a, b) = a >= -b and (a < 1) or not(b)\nformat F(N = 2) = rle(bits: N)\n' +
      'workload A {\n  let T[k, i < 8]: int8 = sum(W[k, j]\n    for j < i where j != k)\n    + 1\n}\n',
  ],
  [
    'stages, with short blocks on one line',
    'mapping M: A on B { overlap slack 1{ stage P{parallel k over pe systolic (hop:2){use U (times:2)run U}}\n' +
      'stage Q after P{run U}}}',
    'mapping M: A on B {\n  overlap slack 1 {\n' +
      '    stage P { parallel k over pe systolic(hop: 2) { use U(times: 2) run U } }\n' +
      '    stage Q after P { run U }\n  }\n}\n',
  ],
  [
    'a known difference',
    'expect "a" M.tensors.T [0,1]==2 within 1 absolute\ndiffers"b"',
    'expect "a" M.tensors.T[0, 1] == 2 within 1 absolute\n  differs "b"\n',
  ],
  [
    'mixed line endings',
    'network N {\r\nlayer a: A\nlayer b: B }',
    'network N {\r\n  layer a: A\n  layer b: B\r\n}\r\n',
  ],
])('formats %s', (_, text, expected) => {
  expect(formatted(text)).toBe(expected);
  expect(formatted(expected)).toBe(expected);
});

/** Other space, and comments, between the tokens. Only a number and its unit have to share a line. */
function scrambled(text: string, random: () => number) {
  const { tokens, hidden } = lexer.tokenize(text);
  const gaps = [' ', ' ', ' ', '   ', '\t', '\n', '\r\n\n\n ', ' /* a */ ', ' // b\n', '\n/* c\n * d */ '];
  const all = [...tokens, ...hidden].sort((a, b) => a.startOffset - b.startOffset);
  const gapBefore = (at: number) => {
    if (all[at].tokenType.name === 'UNIT') return '  ';
    const startsDeclaration = all[at].startColumn === 1;
    return startsDeclaration || all[at - 1]?.image.startsWith('//') ? '\n' : gaps[random() % gaps.length];
  };
  return all.map(({ image }, at) => gapBefore(at) + image).join('');
}

async function meaningOf(text: string, path: string) {
  const { tokens, hidden } = lexer.tokenize(text);
  const { design, diagnostics } = await compileText(Lacuna, text, URI.file(path));
  return {
    tokens: tokens.map(({ image, tokenType }) => `${tokenType.name} ${image.replace(/\s/g, '')}`).join('\n'),
    comments: hidden.map(({ image }) => image.replace(/\s+/g, ' ').trim()),
    // A silence holds its line, which moves as the lines of every source do.
    design: JSON.stringify(design, (key, value) =>
      key !== 'line' && value?.endColumn === undefined ? value : undefined,
    ),
    codes: diagnostics.map(({ code }) => code),
  };
}

async function keepsMeaning(files: typeof examples) {
  const draws = fc.sample(fc.noBias(fc.nat(9999)), { ...drawing(0), numRuns: 9973 });
  let next = 0;
  expect(files.length).toBeGreaterThan(0);
  for (const { text, path } of files) {
    for (const before of [text, scrambled(text, () => draws[next++ % draws.length])]) {
      const after = formatted(before)!;
      expect(after, path).toBeDefined();
      expect(formatted(after), path).toBe(after);
      if (after !== before) expect(await meaningOf(after, path), path).toEqual(await meaningOf(before, path));
    }
  }
}

test('the examples, however laid out, keep their tokens, comments and Design', () =>
  keepsMeaning([...examples.filter(({ name }) => !name.startsWith('papers')), ...seeds]));

describeShared('the acceptance cases', 'acceptance', () => {
  test('keep their tokens, comments and Design', () => keepsMeaning(lacFilesIn(sharedPath('acceptance'))));
});
