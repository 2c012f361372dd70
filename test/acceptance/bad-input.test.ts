import { expect, it } from 'vitest';
import { lacuna, lacunaJson } from '../server/cli/lacuna.js';
import { npy, scratchFolder } from '../server/interop/fixtures.js';

const { folder, write } = scratchFolder();

const sound = `workload Sum {
  index m < 4, k < 64
  tensor A[4, 64]: int8 = uniform(density: 0.5)
  tensor Y[4]: int32
  compute Y[m] += A[m, k]
}
architecture Chip {
  memory DRAM(bandwidth: 64 B/cycle)
  array pe[4] {
    memory Local(size: 68 B)
    unit MAC
  }
}
mapping Rows: Sum on Chip {
  keep A, Y in DRAM
  parallel m over pe balance cyclic {
    keep A, Y in Local
    for k by 1 {
      run MAC
    }
  }
}
`;

write('short.npy', npy('|u1', [4, 64], new Uint8Array(100)));
write('turned.npy', npy('|u1', [64, 4], new Uint8Array(256)));
write('short.mtx', '%%MatrixMarket matrix coordinate pattern general\n4 64 3\n1 1\n2 2\n');
const generator = 'uniform(density: 0.5)';

it('accepts the file that the other cases spoil', () => {
  write('sound.lac', sound);
  expect(lacunaJson(folder, 'run', 'sound.lac')).toMatchObject({ status: 0, errors: [], results: [{ cycles: 64 }] });
});

it.each([
  ['an overfull memory', '68 B', '32 B', 17, /Local holds 32 B, but A \(64 B\) and Y \(4 B\) need 68 B/],
  ['a misspelt name', 'in Local', 'in Locl', 17, /Locl\b.*Local/],
  ['a misspelt policy', 'cyclic', 'cyclc', 16, /cyclc.*cyclic/],
  ['a misspelt argument', 'bandwidth', 'bandwith', 8, /bandwith.*bandwidth/],
  ['a density of 50', '0.5', '50', 3, /density.*50|50.*density/i],
  ['a bandwidth in pJ', '64 B/cycle', '64 pJ', 8, /bandwidth.*(pJ|energy)/i],
  ['a step of 0', 'by 1', 'by 0', 18, /step/i],
  ['an index not down to one', 'by 1', 'by 8', 19, /\bk\b.*\b8\b/],
  ['a keep outside its parallel', /( {2}parallel.*\n)(.*\n)/, '$2$1', 16, /Local.*inside the 'parallel' on line 17/],
  ['a keep inside a parallel', /( {2}array.*\n)(.*\n)/, '$2$1', 17, /Local.*outside the 'parallel' on line 16/],
  ['a wrong number of subscripts', 'A[m, k]', 'A[m + k]', 5, /\bA\b.*2.*1/],
  ['a missing tensor file', generator, 'load("absent.npy")', 3, /Cannot find.*absent\.npy/],
  ['a truncated .npy', generator, 'load("short.npy")', 3, /truncated.*256 B.*100 B/],
  ['a truncated .mtx', generator, 'load("short.mtx")', 3, /short\.mtx, line 4.*truncated/],
  ['a wrongly shaped tensor file', generator, 'load("turned.npy")', 3, /64(, | x | × )4/],
])('%s is one error on its line', (_, before, after, line, message) => {
  write('bad.lac', sound.replace(before, after));
  expect(lacunaJson(folder, 'run', 'bad.lac')).toMatchObject({
    status: 1,
    stderr: '',
    errors: [{ file: 'bad.lac', line, message: expect.stringMatching(message) }],
  });
});

it('names the files of an import cycle', () => {
  write('first.lac', 'import "second.lac"');
  write('second.lac', 'import "first.lac"');
  const { status, stderr } = lacuna(folder, 'check', 'first.lac');
  expect(status).toBe(1);
  expect(stderr).toMatch(/error: .*first\.lac.*second\.lac.*first\.lac/);
});

it('costs the sound mapping of a half-typed file', () => {
  write('half.lac', `${sound}mapping Half: Sum on Chip {\n  for m by`);
  expect(lacunaJson(folder, 'run', 'half.lac')).toMatchObject({ status: 1, results: [{ name: 'Rows', cycles: 64 }] });
});

it('refuses a file that is not text, without a stack trace', () => {
  const { status, stderr } = lacuna(folder, 'run', 'turned.npy');
  expect(status).toBe(1);
  expect(stderr).toMatch(/^turned\.npy:1:1: error: /);
  expect(stderr).not.toMatch(/\n\s+at |\0/);
});
