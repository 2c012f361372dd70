import { expect, test } from 'vitest';
import { formatBits, formatCount, formatEnergy, formatPercent, formatSeconds } from '../../language/format.js';
import { nearestName } from '../../language/nearest.js';
import { decodeText } from '../../language/text.js';

test('numbers are written for people', () => {
  expect([0, 1085, -1234567, 1234.567].map(formatCount)).toEqual(['0', '1,085', '-1,234,567', '1,234.57']);
  expect([0, 35, 512, 8 * 1025, 8 * 1536].map(formatBits)).toEqual(['0 B', '35 bits', '64 B', '1,025 B', '1.5 KiB']);
  expect([8 * 65536, 8 * 65537].map(formatBits)).toEqual(['64 KiB', '64.00 KiB']);
  expect([0, 0.4, 999.9, 1234e3].map(formatEnergy)).toEqual(['0 pJ', '0.4 pJ', '1 nJ', '1.23 µJ']);
  expect([0, 1e-6, 1.087e-3, 90].map(formatSeconds)).toEqual(['0 s', '1 µs', '1.09 ms', '90 s']);
  expect([0, 1e-5, 0.432, 0.99999, 1].map(formatPercent)).toEqual(['0%', '<0.1%', '43.2%', '>99.9%', '100%']);
});

test('only a likely name is suggested', () => {
  const names = ['blocks', 'steal', 'longest_first', 'k'];
  const suggestions = ['stael', 'BLOCKS', 'longest', 'K', 'x', 'random'].map((name) => nearestName(name, names));
  expect(suggestions).toEqual(['steal', 'blocks', 'longest_first', 'k', undefined, undefined]);
});

test.each(['\ufeff', ''])('text is decoded with and without a byte-order mark', (mark) => {
  const text = `${mark}// é`;
  const encodings = [Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()];
  expect(encodings.map(decodeText)).toEqual(['// é', '// é', '// é']);
});
