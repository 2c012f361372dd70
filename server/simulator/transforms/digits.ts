import { formatCount } from '../../../language/format.js';
import type { DigitCode } from '../../../language/model/tensor-data.js';
import { DesignError } from '../design-error.js';
import { CHUNK, nameOfElement, readChunk } from '../tensors/builder.js';
import { fillTensor } from '../tensors/making.js';
import { product } from '../tensors/tensor.js';
import type { Transformer } from './transform.js';

interface Code {
  /** The least and the greatest value, given the radix to the power of the count of digits. */
  range(span: number): [number, number];
  /** `unit` is 1 over the digit's weight. */
  digit(value: number, unit: number, radix: number, isLowest: boolean, isTop: boolean): number;
}

function binaryDigit(value: number, unit: number, radix: number, _isLowest: boolean, isTop: boolean): number {
  const upper = Math.floor(value * unit);
  return isTop ? upper : upper & (radix - 1);
}

const codes: Record<DigitCode, Code> = {
  binary: { range: (span) => [-span / 2, span - 1], digit: binaryDigit },
  magnitude: {
    range: (span) => [1 - span, span - 1],
    digit: (value, unit, radix) => Math.sign(value) * (Math.floor(Math.abs(value) * unit) & (radix - 1)),
  },
  // The digit's bits read as a signed number, plus the bit below them.
  booth: {
    range: (span) => [-span / 2, span / 2 - 1],
    digit(value, unit, radix) {
      const bits = Math.floor(2 * value * unit) & (2 * radix - 1);
      return (bits >> 1) + (bits & 1) - (bits & radix);
    },
  },
  // In a negative number each digit lends to the one above it, which turns leading ones into zeros.
  slices: {
    range: (span) => [-span, span - 1],
    digit: (value, unit, radix, isLowest, isTop) =>
      binaryDigit(value, unit, radix, isLowest, isTop) + Number(value < 0) * (Number(!isLowest) - (isTop ? 0 : radix)),
  },
};

export const digits: Transformer = (input, { args, code = 'binary' }, making) => {
  const { count = 1, bits = 1, along = input.shape.length } = args;
  const { name, source } = making.declaration;
  const { range, digit } = codes[code];
  const [least, most] = range(2 ** (bits * count));
  const refuse = (value: number, position: number): never => {
    const element = `${nameOfElement('element ', input.shape, position).trim()} of its data is ${value}`;
    const message = Number.isInteger(value)
      ? `The digits of ${name} hold ${formatCount(least)} to ${formatCount(most)}, but ${element}.`
      : `The digits of ${name} need whole numbers, but ${element}. Use quantize first.`;
    throw new DesignError('value', message, source);
  };

  const stride = product(input.shape.slice(along));
  const radix = 2 ** bits;
  const buffer = new Float64Array(Math.min(input.mask.size, CHUNK + stride));
  const fill = (chunk: Float64Array, from: number): void => {
    const values = buffer.subarray(0, chunk.length / count);
    readChunk(input, values, from / count);
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (!(value >= least && value <= most && Number.isInteger(value))) refuse(value, from / count + at);
    }
    for (let place = 0, unit = 1; place < count; place++, unit /= radix) {
      for (let start = 0; start < values.length; start += stride) {
        for (let at = start, to = start * count + place * stride; at < start + stride; at++, to++) {
          chunk[to] = digit(values[at], unit, radix, place === 0, place === count - 1);
        }
      }
    }
  };
  const declaration = { ...making.declaration, shape: input.shape.toSpliced(along, 0, count) };
  return fillTensor({ ...making, declaration }, fill, count * stride);
};
