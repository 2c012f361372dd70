import type { KeepFormat } from '../../../language/model/design.js';
import { bitsOfElement, metadataOf, wordsOf, type Encoding } from './format.js';

/** A sum of thirds that misses a whole number by the error of floating point counts as that number. */
function roundUp(bits: number): number {
  const nearest = Math.round(bits);
  return Math.abs(bits - nearest) <= 1e-9 + bits * 2 ** -46 ? nearest : Math.ceil(bits);
}

/**
 * Adds the header, and rounds each set and each element at `run` up once. Words keep their whole bits, and all the
 * rest counts as metadata.
 */
export function inWholeBits(exact: Encoding, format: KeepFormat, wordBits: number): Encoding {
  const { headerBits = 0, alignBits = 1 } = format;
  const { compressed, elementBits, nonZeroBits, bitsAt } = exact;
  const isWhole = [wordBits, elementBits, nonZeroBits].every(Number.isInteger);
  if (isWhole && !bitsAt && headerBits === 0 && alignBits === 1) return exact;

  const fraction = wordBits % 1;
  const roundedAt: Encoding['bitsAt'] = (position, isNonZero) => {
    const { metadata, data } = bitsOfElement(exact, position, isNonZero);
    const rounded = roundUp(metadata + (isNonZero || !compressed ? fraction : 0));
    return { metadata: rounded, data: data > 0 ? roundUp(metadata + data) - rounded : 0 };
  };
  const ofZero = roundUp(elementBits + (compressed ? 0 : fraction));
  return {
    ...exact,
    elementBits: ofZero,
    nonZeroBits: roundUp(elementBits + nonZeroBits + fraction) - ofZero,
    ...(bitsAt && { bitsAt: roundedAt }),
    streamBits(set) {
      const words = wordsOf(exact, set);
      const inWords = words * Math.floor(wordBits);
      const bits = inWords + roundUp(words * fraction + metadataOf(exact, set) + headerBits);
      return Math.ceil(bits / alignBits) * alignBits - inWords;
    },
  };
}
