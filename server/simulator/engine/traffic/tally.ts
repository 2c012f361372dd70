import { sum } from '../../totals.js';

/** Elements by the instance of a memory, which its first unit names. Where instances are not told apart, all are 0. */
export type Tally = Map<number, number>;

export function addTo(tally: Tally, unit: number, elements: number): void {
  tally.set(unit, (tally.get(unit) ?? 0) + elements);
}

export function addAll(tally: Tally, other: Tally, weight = 1): Tally {
  other.forEach((elements, unit) => addTo(tally, unit, elements * weight));
  return tally;
}

export function difference(tally: Tally, other: Tally): Tally {
  return addAll(new Map(tally), other, -1);
}

export function totalOf(tally: Tally): number {
  return sum([...tally.values()]);
}

/** Each factor counts along other axes of the array, so the units of an instance's factors add up to its own. */
export function productOf(factors: readonly Tally[]): Tally {
  const whole: Tally = new Map();
  const multiply = (place: number, unit: number, elements: number): void => {
    if (place === factors.length) whole.set(unit, elements);
    else factors[place].forEach((count, part) => multiply(place + 1, unit + part, elements * count));
  };
  multiply(0, 0, 1);
  return whole;
}
