import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch-folder.js';
import { convolution } from '../explain/convolution.js';
import { lacuna } from './lacuna.js';

function explain(place: string, text = convolution) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.lac'), text);
  const { stdout, ...rest } = lacuna(folder, 'explain', place);
  return { ...rest, words: stdout.replace(/\s+/g, ' ') };
}

test('a line is explained with its figures', () => {
  const { status, stderr, words } = explain('a.lac:20');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(words).toContain('48 fills of Buffer = 24 words × 2 fetches, because W does not depend on `p`');
  expect(words).toContain('O in Buffer');
});

test('a column picks one word', () => {
  const { words } = explain('a.lac:20:13');
  expect(words).toContain('I in Buffer');
  expect(words).not.toContain('O in Buffer');
});

test('a mapping with an error gets its meaning and the error', () => {
  const { status, stderr, words } = explain('a.lac:20', convolution.replace('run MAC', 'run Mac'));
  expect(status).toBe(1);
  expect(stderr).toContain('a.lac:23:13: error');
  expect(words).toMatch(/^`keep` Holds each tensor's tile\D*$/);
});

test.each([
  ['a.lac', 'a.lac names no line'],
  ['a.lac:99', 'there is nothing to explain at a.lac:99'],
])('%s is wrong usage', (place, message) => {
  expect(explain(place)).toEqual({ status: 2, words: '', stderr: expect.stringContaining(message) });
});
