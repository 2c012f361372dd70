import { describe, expect, it } from 'vitest';
import { check, lower, onStack } from './check.js';

/** A is 4 x 6, and declarations start on line 4. */
const kept = (format: string, declarations = '') =>
  `${onStack(`keep A as ${format} in DRAM for m, k { run MAC }`)}\n${declarations}`;

async function formatOf(format: string, declarations?: string) {
  const [mapping] = (await lower(kept(format, declarations))).mappings;
  const [keep] = 'body' in mapping ? mapping.body.statements : [];
  return keep.kind === 'keep' ? { ...keep.tiles[0].format, written: undefined } : undefined;
}

describe('a declared format', () => {
  it.each([
    ['Packed', 'format Packed(B = 4) = rle(bits: B, word: 2 * B)', 'rle(4, word: 8 bit)'],
    ['Packed(B: K / 2)', 'format Packed(B = 4, W = B + 1) = rle(B, word: W)', 'rle(3, word: 4)'],
    ['Blocks([2, 3])', 'format Blocks(Shape = 4) = bcsr(Shape)', 'bcsr([2, 3])'],
    ['Wide(3)', 'format Blocks(Shape = 4) = bcsr(Shape)\nformat Wide(G = 2) = Blocks([1, G])', 'bcsr(3)'],
    ['Outer(A)', 'format Inner(T = 0) = bits(meta: T)\nformat Outer(U = 1) = Inner(U)', 'bits(meta: A)'],
  ])('%s is what it stands for', async (use, declarations, builtIn) => {
    expect(await formatOf(use, declarations)).toEqual(await formatOf(builtIn));
  });

  it.each([
    [
      '«Deep»',
      'format Deep = nm(1, 2, along: 2)',
      'format',
      'Deep fails on line 4: There is no rank 2: A has 2 ranks.',
    ],
    [
      '«Packed(0)»',
      'format Packed(B = 4) = rle(B)',
      'value',
      "Packed fails on line 4: 'bits' must be a whole number from 1 to 32, but is B = 0.",
    ],
    ['Packed(«C»: 1)', 'format Packed(B = 4) = rle(B)', 'argument', "Packed has no argument 'C'. Use B."],
    ['«Packd»', 'format Packed = coo', 'unknown-name', "Unknown format 'Packd'. Did you mean 'Packed'?"],
    ['csr', 'format «csr» = coo', 'duplicate-name', "'csr' is a built-in format. Choose another name."],
    [
      '«F»',
      'format F = F',
      'format',
      'F fails on line 4: A format can only use those declared before it, and F is not one.',
    ],
    [
      '«F»',
      'format F = G\nformat G = coo',
      'format',
      'F fails on line 4: A format can only use those declared before it, and G is not one.',
    ],
  ])('is checked: %s, %s', (use, declarations, code, message) => check(kept(use, declarations), code, message));
});

describe('a misused format', () => {
  it.each([
    ['dense(word: «2 pJ»)', 'dimension', "'word' must be a size, such as 64 KiB, but 2 pJ is an energy."],
    ['dense(word: «-1»)', 'value', "'word' must be at least 0, but is -1."],
    ['dense(word: «1e30»)', 'limit', "'word' must be at most 2^40, but is 1e30."],
    ['dense(align: «0 bit»)', 'value', "'align' must be a whole number, at least 1 bit, but is 0 bit."],
    ['«nm»(4, 2)', 'format', 'A block of 2 cannot hold 4 non-zeros.'],
    ['nm(1, 2, along: «2»)', 'format', 'There is no rank 2: A has 2 ranks.'],
    ['bcsr(«[2, 0]»)', 'value', "'block' must be a positive whole number or a list of them, but is [2, 0]."],
    ['bcsr(«[2, 2, 2]»)', 'format', 'The block has 3 ranks, but A has 2 ranks.'],
    ['«bcsr»([1e9, 1e9])', 'limit', 'With these blocks A takes too much to count: sizes must stay below 2^53.'],
    ['«codebook»(4, 4, n: 2)', 'format', "A mask needs both 'n' and 'm'."],
    [
      '«codebook»(4, 6, n: 2, m: 4)',
      'format',
      'With a mask, a block must lie along one rank and be a multiple of m = 4 long.',
    ],
    [
      '«levels»',
      'argument',
      "levels needs the argument 'levels'. One or more of `dense`, `offsets`, `bitmask`, `coordinates` and `runs`.",
    ],
    ['levels(«4»)', 'format', 'Expected a level, such as bitmask or runs(bits: 4), but found 4.'],
    ['levels(«coordinate»)', 'unknown-name', "Unknown level 'coordinate'. Did you mean 'coordinates'?"],
    ['levels(«word»: 4, dense)', 'argument', 'The levels come first, and have no names.'],
    ['levels(dense, «offsets»)', 'format', 'offsets point into a level, but none follows.'],
    [
      'levels(dense, dense, «bitmask»)',
      'format',
      'bitmask has no rank left to cut: A has 2 ranks, and cells are single elements.',
    ],
    [
      'levels(dense(4), «bitmask»(3))',
      'format',
      'Blocks must nest, but the level above leaves 4 of rank 1, which 3 does not divide.',
    ],
    ['levels(dense(along: «[0, 0]»))', 'value', "'along' names a rank twice."],
    ['levels(dense(«[2, 2]», along: 0))', 'format', "The block has 2 ranks, but 'along' names 1 rank."],
    ['«bits»', 'format', "bits needs 'data', 'meta' or 'per_nonzero'. For the non-zeros alone, write bits(meta: 0)."],
    ['«bits»(data: 4, word: 4)', 'format', "'data' takes the place of the words, so 'word' has no meaning."],
    [
      'bits(meta: «X»)',
      'shape',
      'A tensor of bits needs the shape of the one that is kept, but X is [6] and A is [4, 6].',
    ],
  ])('%s', (format, code, message) => check(kept(format), code, message));

  it('bcsr of a vector', () =>
    check(
      onStack('keep A, Idle as «bcsr»(2) in DRAM for m, k { run MAC }').replace('* X[k]', '* Idle[k]'),
      'format',
      'bcsr needs rows and columns, but Idle has 1 rank.',
    ));
});
