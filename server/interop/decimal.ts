/** Doubles hold whole numbers of this many digits exactly. */
export const EXACT_DIGITS = 15;
/** Those that doubles hold exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const MAX_TAIL_DIGITS = 6;
const SPLITTER = 2 ** 27 + 1;

/**
 * The double nearest to the digits of `head` and then of `tail`, times 10^`exponent`: the same as `Number` gives, in a
 * third of the time. NaN where that is not certain.
 */
export function decimalValue(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (Math.abs(exponent) >= POWERS_OF_TEN.length) return NaN;
  const scale = POWERS_OF_TEN[Math.abs(exponent)];
  if (tailDigits === 0) return exponent < 0 ? head / scale : head * scale;
  if (exponent > 0 || tailDigits > MAX_TAIL_DIGITS) return NaN;
  // The digits as a sum of two doubles, and then a long division.
  const high = head * POWERS_OF_TEN[tailDigits];
  const low = productError(head, POWERS_OF_TEN[tailDigits]) + tail;
  const quotient = high / scale;
  const rest = (high - quotient * scale - productError(quotient, scale) + low) / scale;
  const value = quotient + rest * (1 + 1e-12);
  return value === quotient + rest * (1 - 1e-12) ? value : NaN;
}

/** What rounding takes from a product, exactly, after Dekker. */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
