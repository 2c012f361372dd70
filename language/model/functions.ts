/** Snaps to the nearest integer when only floating-point error separates the two, as in `1.1 * 50`. */
export function snap(value: number): number {
  const nearest = Math.round(value);
  return Math.abs(value - nearest) <= Math.max(1e-12, 8 * Number.EPSILON * Math.abs(value)) ? nearest : value;
}

const floor = (value: number): number => Math.floor(snap(value));
const mod = (value: number, divisor: number): number => value - divisor * floor(value / divisor);

/** Halves go to the even neighbour. */
function round(value: number): number {
  const below = Math.floor(value);
  const twice = snap(2 * (value - below));
  return twice === 1 ? below + mod(below, 2) : below + Number(twice > 1);
}

function popcount(value: number): number {
  if (!Number.isFinite(value)) return NaN;
  let ones = 0;
  for (let rest = floor(Math.abs(value)); rest > 0; rest = Math.floor(rest / 2)) ones += rest % 2;
  return ones;
}

function binomial(items: number, chosen: number): number {
  let ways = Number(chosen >= 0 && chosen <= items);
  for (let taken = 0; taken < Math.min(chosen, items - chosen) && ways < Infinity; taken++) {
    ways = (ways * (items - taken)) / (taken + 1);
  }
  return ways;
}

export const functions = {
  ceil: (value: number): number => Math.ceil(snap(value)),
  floor,
  round,
  min: (...values: number[]): number => Math.min(...values),
  max: (...values: number[]): number => Math.max(...values),
  abs: Math.abs,
  sign: Math.sign,
  mod,
  pow: Math.pow,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log2: Math.log2,
  binomial,
  /** Of two's complement. Bits below 0 are 0. */
  bit: (value: number, place: number): number => (place < 0 ? 0 : mod(Math.floor(value / 2 ** place), 2)),
  popcount,
  not: (value: number): number => Number(value === 0),
  if: (condition: number, then: number, otherwise: number): number => (condition !== 0 ? then : otherwise),
};

export type FunctionName = keyof typeof functions;

export const operators = {
  '+': (left: number, right: number): number => left + right,
  '-': (left: number, right: number): number => left - right,
  '*': (left: number, right: number): number => left * right,
  '/': (left: number, right: number): number => left / right,
  '==': (left: number, right: number): number => Number(left === right),
  '!=': (left: number, right: number): number => Number(left !== right),
  '<': (left: number, right: number): number => Number(left < right),
  '<=': (left: number, right: number): number => Number(left <= right),
  '>': (left: number, right: number): number => Number(left > right),
  '>=': (left: number, right: number): number => Number(left >= right),
  and: (left: number, right: number): number => Number(left !== 0 && right !== 0),
  or: (left: number, right: number): number => Number(left !== 0 || right !== 0),
};

export type Operator = keyof typeof operators;
