import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseResults } from '../../../../server/search/sweep/results-file.js';
import { scratchFolder } from '../../../support/scratch-folder.js';
import { cliFile, lacuna } from '../../cli/lacuna.js';
import { swept } from './designs.js';

/** It must never be edited: every release has to read it. */
const version1 = readFileSync(new URL('version-1.jsonl', import.meta.url), 'utf8');
const command = ['sweep', 'a.lac', '-o', 'r.jsonl', '--threads', '1'];
const cycles = 'collect cycles = Sparse.cycles';

function folderWith(text: string) {
  const folder = scratchFolder();
  const write = (name: string, contents: string) => writeFileSync(join(folder, name), contents);
  const read = (name: string) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : '');
  const means = (name = 'r.jsonl') =>
    read(name)
      .trimEnd()
      .split('\n')
      .slice(1)
      .map((line) => JSON.parse(line))
      .sort((a, b) => a.point - b.point)
      .map(({ figures }) => figures.cycles.mean);
  write('a.lac', text);
  return { folder, write, read, means, sweep: (...args: string[]) => lacuna(folder, ...command, ...args) };
}

test('a killed run resumes with nothing lost or doubled, even after a torn line', async () => {
  const { folder, write, read, means, sweep } = folderWith(swept(`vary Extra in range(0, 9999) ${cycles}`));
  const child = spawn(process.execPath, [cliFile, ...command], { cwd: folder, stdio: 'ignore' });
  const exit = once(child, 'exit');
  await expect.poll(() => read('r.jsonl').split('\n').length, { interval: 5 }).toBeGreaterThan(4);
  child.kill('SIGKILL');
  expect(await exit).toEqual([null, 'SIGKILL']);

  const lines = read('r.jsonl').split('\n').slice(0, -1);
  const whole = lines.slice(0, -1);
  write('r.jsonl', `${whole.join('\n')}\n${lines.at(-1)?.slice(0, 70)}`);
  // The rest of 10,000 points would take too long, so a shard of them is resumed from the same file.
  const finished = whole.slice(1).map((line) => JSON.parse(line).point);
  write('r.1-of-1000.jsonl', read('r.jsonl'));
  const left = Array.from({ length: 10 }, (_, at) => 1000 * at).filter((point) => !finished.includes(point));
  expect(sweep('--shard', '1/1000')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`Ran ${left.length},`),
  });
  expect(read('r.1-of-1000.jsonl').split('\n')).toEqual(expect.arrayContaining(whole));
  const all = [...finished, ...left].sort((a, b) => a - b);
  expect(means('r.1-of-1000.jsonl')).toEqual(all.map((extra) => 7 + 2 * extra));
});

test('after an edit, only the points with the same inputs are kept', () => {
  const text = (values: string) => swept(`vary Data in load("a.mtx") vary Extra in ${values} ${cycles}`);
  const { write, read, means, sweep } = folderWith(text('1, 2'));
  const matrix = (entries: string[]) =>
    `%%MatrixMarket matrix coordinate pattern general\n4 4 ${entries.length}\n${entries.join('\n')}\n`;
  write('a.mtx', matrix(['1 1']));
  expect(sweep().status).toBe(0);

  write('a.lac', `// One more value.\n${text('0, 1, 2')}`);
  expect(sweep()).toMatchObject({ stdout: expect.stringContaining('Ran 1,'), stderr: '' });
  expect(means()).toEqual([1, 3, 5]);

  const before = read('r.jsonl');
  write('a.mtx', matrix(['1 1', '1 2']));
  expect(sweep().stderr).toContain('leaves 3 points out of date');
  expect(means()).toEqual([2, 4, 6]);
  expect(read('r.jsonl.1.old')).toBe(before);
});

test('shards merge into the whole, and what is missing or foreign is named', () => {
  const { folder, write, read, means, sweep } = folderWith(swept(`vary Extra in 0, 1, 2 ${cycles}`));
  const merge = (...files: string[]) => lacuna(folder, 'merge', ...files, '-o', 'r.jsonl');
  sweep('--shard', '1/2');
  expect(merge('r.1-of-2.jsonl')).toMatchObject({ status: 1, stderr: expect.stringMatching(/:\n {2}1: Extra = 1\n$/) });
  sweep('--shard', '2/2');
  expect(merge('r.1-of-2.jsonl', 'r.2-of-2.jsonl').status).toBe(0);
  expect(means()).toEqual([7, 9, 11]);
  expect(read('r.csv')).toBe('point,Extra,cycles,status,reason\r\n0,0,7,ok,\r\n1,1,9,ok,\r\n2,2,11,ok,\r\n');
  write('other.jsonl', version1);
  expect(merge('r.1-of-2.jsonl', 'other.jsonl')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('another design'),
  });
});

test('version 1 opens without its design, and its text is no formula in the table', () => {
  const { folder, write, read } = folderWith('');
  write('old.jsonl', version1);
  lacuna(folder, 'merge', 'old.jsonl', '-o', 'r.jsonl');
  expect(read('r.csv').split('\r\n')).toEqual([
    'point,Size (bit),Data,energy (pJ),energy.deviation (pJ),energy.least (pJ),energy.most (pJ),status,reason',
    "0,8,'-x,,,,,does-not-fit,'=1+1",
    '1,8,"nm(2, 4)",,,,,error,"No ""such"" file."',
    "2,16,'-x,,,,,missing,",
    '3,16,"nm(2, 4)",-2,1,-3,-1,ok,',
    '',
  ]);
});

test.each([
  ['r.jsonl', '{"mine": 1}\n', 'does not hold the results of a sweep'],
  ['r.csv', '1,2\n3,4\n', 'is not the table of a sweep'],
])('another %s is left alone', (name, contents, message) => {
  const { write, read, sweep } = folderWith(swept(cycles));
  write(name, contents);
  expect(sweep().stderr).toContain(message);
  expect(read(name)).toBe(contents);
});

test('a file that is cut anywhere keeps its whole lines', () => {
  const bytes = Buffer.from(version1);
  for (let end = bytes.indexOf('\n'); end <= bytes.length; end++) {
    const whole = version1.slice(0, end + 1).split('\n').length - 2;
    expect(parseResults(bytes.subarray(0, end), 'r').points.size).toBe(whole);
  }
});

test.each([
  [
    version1.replace('"version":1', '"version":2'),
    'r has version 2 of the results format, which needs a later Lacuna.',
  ],
  [version1.replace('"point":3', '"point":4'), 'r:2 is damaged.'],
  [version1.replace('"mean":-2', '"mean":"x"'), 'r:2 is damaged.'],
  [version1 + version1.replaceAll('"d1"', '"d2"'), 'r:5 is from another design'],
  [version1 + version1.replace('"mean":-2', '"mean":5'), 'r:6 has point 3 again, with other figures.'],
])('a file that cannot be trusted is refused: %#', (text, message) => {
  expect(() => parseResults(Buffer.from(text), 'r')).toThrow(message);
});
