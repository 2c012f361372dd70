import { formatBits, formatCount } from '../../../language/format.js';
import { countOf } from '../../evaluation/describe.js';
import type { Encoding } from '../../simulator/formats/format.js';
import { encodingOf, wordBitsOf } from '../../simulator/formats/index.js';
import { Nest, type KeptTile } from '../../simulator/nest.js';
import { FullMask } from '../../simulator/tensors/mask.js';
import { patternTensor, product } from '../../simulator/tensors/tensor.js';
import { amount, atMost, count, equals, minus, plus, times, valueOf, type Term } from '../equation.js';
import { code, say, type Costed, type Line } from '../explanation.js';
import { tileShape, touchedElements, type RankShape } from './geometry.js';
import { testsBefore } from './loop-order.js';
import { indexName, isSamePlace, subscriptText, tensorName } from './words.js';

/** From the ranges to the shape, the words and the bits of the largest tile. */
export function tileLines(costed: Costed, keep: KeptTile): Line[] {
  const nest = Nest.of(costed.mapping);
  const ranks = tileShape(nest, keep.tensor, keep.depth);
  const ranges = nest
    .indicesOf(keep.tensor)
    .map((index) => `${code(indexName(nest.mapping, index))} ${formatCount(nest.longest(keep.depth, index))}`);
  const given = ranges.length > 0 ? `Ranges of up to ${ranges.join(', ')} give` : 'There is';
  const size = [sizeLine(costed, keep, ranks), ...optionLines(nest, keep)];
  if (!ranks) return size;
  const elements = count(elementsOf(ranks), 'element');
  const sides = ranks.map(({ most }) => amount(most));
  const shape = sides.length > 1 ? equals(elements, times(...sides)) : countOf(elementsOf(ranks), 'element');
  return [say`${given} a tile of ${shape}.`, ...ranks.flatMap((rank, place) => rankLines(nest, rank, place)), ...size];
}

export function largestTileBits({ mapping, result }: Costed, keep: KeptTile): number {
  const tiles = result.keeps.find(({ source }) => isSamePlace(source, keep.statement.source))?.tiles;
  return tiles?.find(({ tensor }) => tensor === tensorName(mapping, keep.tensor))?.bits ?? NaN;
}

/** Its `streamBits` are those of a tensor without zeros: ask only whether it has any. */
export function encodingAt(nest: Nest, keep: KeptTile): Encoding {
  const { shape } = nest.mapping.workload.tensors[keep.tensor];
  const extents = nest.sizes.map((_, index) => nest.longest(keep.depth, index));
  return encodingOf(nest, keep, extents, patternTensor(shape, new FullMask(product(shape))));
}

/** The words, in this keep's format, of all that the product touches. */
export function wordsOfTensor(costed: Costed, keep: KeptTile): number | undefined {
  const nest = Nest.of(costed.mapping);
  const elements = touchedElements(nest, keep.tensor);
  if (elements === undefined || !encodingAt(nest, keep).compressed) return elements;
  return nonZerosTouched(costed, keep.tensor);
}

/** Where the bits of its first `keep` give them away. Between stages, that may hold only a part of the tensor. */
export function nonZerosTouched(costed: Costed, tensor: number): number | undefined {
  const [home] = Nest.of(costed.mapping).keepsOf(tensor);
  return home.depth === 0 ? fullestNonZeros(costed, home) : undefined;
}

export function formatName({ format }: KeptTile): string {
  return format.written ?? format.name;
}

/** The non-zeros of the fullest tile, where its bits give them away. */
export function fullestNonZeros(costed: Costed, keep: KeptTile): number | undefined {
  const nest = Nest.of(costed.mapping);
  const ranks = tileShape(nest, keep.tensor, keep.depth);
  const { compressed, elementBits, nonZeroBits, streamBits } = encodingAt(nest, keep);
  const bits = largestTileBits(costed, keep);
  if (!ranks || !compressed || streamBits || bits === 0) return undefined;
  if (elementBits > 0 && ranks.some(({ least, most }) => least < most)) return undefined;
  return (bits - elementsOf(ranks) * elementBits) / (wordBitsOf(nest, keep) + nonZeroBits);
}

function rankLines(nest: Nest, { subscript, lengths, reach, most }: RankShape, rank: number): Line[] {
  const lead = `In rank ${rank}, ${code(subscriptText(nest.mapping, subscript))} reaches`;
  const padding = most < reach ? ` Padding takes no space, which leaves at most ${formatCount(most)}.` : '';
  const moves = subscript.terms
    .map(({ coefficient }, place) => ({ stride: Math.abs(coefficient), length: lengths[place] }))
    .filter(({ length }) => length > 1);
  if (moves.length < 2) return padding ? [say`${lead} ${countOf(reach, 'value')}.${padding}`] : [];
  const steps = moves.map(({ stride, length }): Term => {
    const last = minus(amount(length), amount(1));
    return stride === 1 ? last : times(amount(stride), last);
  });
  const span = moves.every(({ stride }) => stride === 1)
    ? minus(plus(...moves.map(({ length }) => amount(length))), amount(moves.length - 1))
    : plus(...steps, amount(1));
  if (valueOf(span) !== reach) {
    return [say`${lead} ${countOf(reach, 'value')}: the holes of a stride are not held.${padding}`];
  }
  const halo = reach < product(lengths) ? ', halo included' : '';
  return [say`${lead} ${equals(count(reach, 'value'), span)}${halo}.${padding}`];
}

function sizeLine(costed: Costed, keep: KeptTile, ranks: RankShape[] | undefined): Line {
  const nest = Nest.of(costed.mapping);
  const bits = largestTileBits(costed, keep);
  const { compressed, elementBits, nonZeroBits, streamBits } = encodingAt(nest, keep);
  const [total, wordBits] = [count(bits, 'bit'), count(wordBitsOf(nest, keep), 'bit')];
  const size = formatBits(bits);
  if (!compressed && !streamBits && elementBits + nonZeroBits === 0 && valueOf(wordBits) > 0) {
    const words = ranks ? elementsOf(ranks) : bits / valueOf(wordBits);
    const dense = times(count(words, 'word'), wordBits);
    return valueOf(dense) > bits && testsBefore(nest, keep).length > 0
      ? say`Zero tests leave the largest tiles out, so it takes at most ${size}: ${atMost(total, dense)}.`
      : say`The largest tile takes ${size}: ${equals(total, dense)}.`;
  }
  const lead = `As ${code(formatName(keep))}, the fullest tile takes ${size}`;
  const nonZeros = fullestNonZeros(costed, keep);
  if (!ranks) return say`${lead}, metadata included.`;
  if (nonZeros === undefined) {
    const dense = times(count(elementsOf(ranks), 'word'), count(typeBitsOf(nest, keep), 'bit'));
    const denseBits = count(valueOf(dense), 'bit');
    const content = compressed ? 'for its non-zeros and their metadata' : 'metadata included';
    return say`${lead}, ${content}. Dense, it would take up to ${equals(denseBits, dense)}.`;
  }
  const metadata = (each: number): Term => count(each, 'bit', 'of metadata');
  const parts = [
    times(count(nonZeros, 'non-zero'), nonZeroBits > 0 ? plus(wordBits, metadata(nonZeroBits)) : wordBits),
    ...(elementBits > 0 ? [times(count(elementsOf(ranks), 'element'), metadata(elementBits))] : []),
  ];
  return say`${lead}: ${equals(total, plus(...parts))}.`;
}

function elementsOf(ranks: RankShape[]): number {
  return product(ranks.map(({ most }) => most));
}

/** What the options of a format change. */
function optionLines(nest: Nest, keep: KeptTile): Line[] {
  const { name, wordBits, headerBits, alignBits = 1, tableBits } = keep.format;
  const typeBits = typeBitsOf(nest, keep);
  const hasOwnWidth = wordBits && wordBits !== typeBits && name !== 'codebook';
  return [
    hasOwnWidth && `Here a word has ${countOf(wordBits, 'bit')}, in place of the ${formatCount(typeBits)} of its type.`,
    headerBits && `Each tile, and each part that moves, has a header of ${countOf(headerBits, 'bit')}.`,
    alignBits > 1 && `Each tile, and each part that moves, is padded to a multiple of ${formatBits(alignBits)}.`,
    tableBits && `Beside the tile, each instance holds a table of ${formatBits(tableBits)}.`,
  ].flatMap((sentence) => (sentence ? [[sentence]] : []));
}

function typeBitsOf({ mapping }: Nest, { tensor }: KeptTile): number {
  return mapping.workload.tensors[tensor].wordBits ?? 0;
}
