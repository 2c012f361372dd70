import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../../server/simulator/index.js';
import { interpret } from '../../../server/simulator/reference/index.js';
import { lower } from '../../language/check.js';
import { runs } from './for-random-nests.js';
import { randomBits, randomFormat, type Dice } from './random-format.js';
import { randomCase } from './random-nest.js';

const seed = Number(process.env.LACUNA_SEED ?? 20261221);

/** A random nest with other formats in its keeps, and a tensor of bits for each tensor that is kept. */
const formattedCase = fc.tuple(randomCase, fc.gen()).map(([drawn, draw]) => {
  const int = (min: number, max: number) => draw(() => fc.noBias(fc.integer({ min, max })));
  const dice: Dice = { int, chance: (tenths) => int(0, 9) >= 10 - tenths, pick: (all) => all[int(0, all.length - 1)] };
  const declared = [...drawn.text.matchAll(/tensor (\w+)\[(.*?)\]/g)];
  const shapes = new Map(declared.map(([, name, sizes]) => [name, sizes ? sizes.split(',').map(Number) : []]));
  const text = drawn.text
    .replace(/keep (.*) in /g, (_, tiles: string) => {
      const names = tiles
        .replace(/\([^()]*\)/g, '')
        .replace(/\([^()]*\)/g, '')
        .split(',')
        .map((tile) => tile.trim().split(' ')[0]);
      const formatOf = (name: string) => randomFormat(dice, shapes.get(name)!, [`${name}Bits`]);
      return `keep ${names.map((name) => (dice.chance(6) ? `${name} as ${formatOf(name)}` : name))} in `;
    })
    .replace(
      '  compute',
      `${[...shapes].map(([name, shape]) => `  tensor ${name}Bits[${shape}]\n`).join('')}  compute`,
    );
  const bits = [...shapes.values()].map((shape) => randomBits(dice, shape));
  return { ...drawn, text, tensors: drawn.tensors.toSpliced(shapes.size, 0, ...bits) };
});

describe('on random nests with random formats', { timeout: 3_600_000 }, () => {
  it('the engine agrees with the reference interpreter, in whole bits', () => {
    const property = fc.asyncProperty(formattedCase, async ({ text, tensors, tuning }) => {
      const masks = tensors.map(({ mask }) => `${mask.constructor.name} ${mask.nonZeros}/${mask.size}`);
      const [mapping] = (await lower(text)).mappings;
      const counts = simulate(mapping, tensors, { tuning });
      expect(counts, `${text}\n${masks}`).toEqual(interpret(mapping, tensors));
      const bits = counts.keeps.flatMap((keep) => [keep.largestTileBits, ...Object.values(keep.metadataBits)]);
      expect(
        bits.filter((count) => !Number.isInteger(count) || count < 0),
        text,
      ).toEqual([]);
    });
    return fc.assert(property, { seed, numRuns: Math.ceil(runs / 15), endOnFailure: true });
  });
});
