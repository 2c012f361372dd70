// As in `Random`, nothing here may change, and only exactly rounded arithmetic is used.
import type { Random } from './random.js';

/** The share of a normal distribution in each tail, beyond the reach of the central approximation. */
const TAIL = 0.02425;

/** The natural logarithm of `(count + 0.5) / 2^32`, for a count below 2^31, to 11 digits. */
export function logOfShare(count: number): number {
  const zeros = Math.clz32(2 * count + 1);
  const mantissa = (((2 * count + 1) << zeros) >>> 0) / 2 ** 31;
  const z = (mantissa - Math.SQRT2) / (mantissa + Math.SQRT2);
  const zz = z * z;
  const series = 1 + zz * (1 / 3 + zz * (1 / 5 + zz * (1 / 7 + zz * (1 / 9 + zz * (1 / 11 + zz * (1 / 13))))));
  return 2 * z * series - (zeros + 1.5) * Math.LN2;
}

/** e to a power of moderate size. */
export function exponential(power: number): number {
  const small = power / 1024;
  let result = 1;
  for (let term = 8; term > 0; term--) result = 1 + (result * small) / term;
  for (let squarings = 0; squarings < 10; squarings++) result *= result;
  return result;
}

/** The quantile of the standard normal at `(count + 0.5) / 2^32`, below a half, by Acklam's approximation. */
export function normalQuantile(count: number): number {
  const share = (count + 0.5) / 2 ** 32;
  if (share < TAIL) {
    const q = Math.sqrt(-2 * logOfShare(count));
    const high = (-7.784894002430293e-3 * q - 3.223964580411365e-1) * q - 2.400758277161838;
    const above = ((high * q - 2.549732539343734) * q + 4.374664141464968) * q + 2.938163982698783;
    const below = ((7.784695709041462e-3 * q + 3.224671290700398e-1) * q + 2.445134137142996) * q + 3.754408661907416;
    return above / (below * q + 1);
  }
  const q = share - 0.5;
  const r = q * q;
  const high = (-39.69683028665376 * r + 220.9460984245205) * r - 275.9285104469687;
  const above = ((high * r + 138.357751867269) * r - 30.66479806614716) * r + 2.506628277459239;
  const low = (-54.47609879822406 * r + 161.5858368580409) * r - 155.6989798598866;
  return (above * q) / (((low * r + 66.80131188771972) * r - 13.28068155288572) * r + 1);
}

/** With mean 0 and deviation 1. It is never 0. */
export function normalDraw(random: Random): number {
  const bits = random.bits();
  return normalQuantile(bits >>> 1) * (2 * (bits & 1) - 1);
}

/** With mean 0 and scale 1. It is never 0. */
export function laplaceDraw(random: Random): number {
  const bits = random.bits();
  return (logOfShare(bits >>> 1) + Math.LN2) * (2 * (bits & 1) - 1);
}
