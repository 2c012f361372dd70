import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch-folder.js';
import { lacuna, repository } from './lacuna.js';

const [messy, tidy] = ['// café\narchitecture  A{\nunit U}', '// café\narchitecture A {\n  unit U\n}\n'];
const encodings: Record<string, (text: string) => Buffer> = {
  plain: (text) => Buffer.from(text),
  crlf: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  cr: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  marked: (text) => Buffer.from(`\ufeff${text}`),
  latin1: (text) => Buffer.from(text, 'latin1'),
  utf16le: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  unmarked16: (text) => Buffer.from(text, 'utf16le'),
};

test('the shipped examples are formatted', () => {
  expect(lacuna(repository, 'format', 'examples', '--check')).toEqual({ status: 0, stdout: '', stderr: '' });
});

test('files are rewritten in their own encoding and line endings, but not by --check', () => {
  const folder = scratchFolder();
  const names = Object.keys(encodings).sort();
  const holds = (text: string) =>
    names.forEach((name) => expect(readFileSync(join(folder, `${name}.lac`)), name).toEqual(encodings[name](text)));
  const report = (word: string) => names.map((name) => `${name}.lac: ${word}\n`).join('');
  for (const name of names) writeFileSync(join(folder, `${name}.lac`), encodings[name](messy));

  expect(lacuna(folder, 'format', '.', '--check')).toEqual({ status: 1, stdout: report('not formatted'), stderr: '' });
  holds(messy);
  expect(lacuna(folder, 'format', '.')).toEqual({ status: 0, stdout: report('formatted'), stderr: '' });
  holds(tidy);
  expect(readdirSync(folder)).toHaveLength(names.length);
  expect(lacuna(folder, 'format', '.')).toEqual({ status: 0, stdout: '', stderr: '' });
});

test('a file that does not parse is left alone, and the others are still formatted', () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.lac'), 'workload  A {\n  index i 4\n}');
  writeFileSync(join(folder, 'b.lac'), messy);
  expect(lacuna(folder, 'format', 'a.lac', 'b.lac')).toEqual({
    status: 1,
    stdout: 'b.lac: formatted\n',
    stderr: "a.lac:2:11: error: Expected '<', but found '4'. The file is left as it is.\n",
  });
  expect(readFileSync(join(folder, 'a.lac'), 'utf8')).toBe('workload  A {\n  index i 4\n}');
  expect(lacuna(folder, 'format', 'c.lac').status).toBe(2);
});

test.skipIf(process.platform === 'win32')('a file is replaced whole, and keeps its mode and the links to it', () => {
  const folder = scratchFolder();
  const [file, link] = [join(folder, 'a.lac'), join(folder, 'link.lac')];
  writeFileSync(file, messy);
  chmodSync(file, 0o660);
  symlinkSync(file, link);
  const { ino } = statSync(file);
  expect(lacuna(folder, 'format', 'link.lac').status).toBe(0);
  expect(readFileSync(file, 'utf8')).toBe(tidy);
  expect(statSync(file).ino).not.toBe(ino);
  expect([statSync(file).mode & 0o777, lstatSync(link).isSymbolicLink()]).toEqual([0o660, true]);
});
