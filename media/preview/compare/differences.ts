import { formatBits, formatCount, formatEnergy, formatPercent, formatSeconds } from '../../../language/format.js';
import { slotClasses, type Result, type SlotClass } from '../../../language/model/result.js';

/** One figure of two mappings. */
export interface Difference {
  label: string;
  unit: keyof typeof formats;
  values: [number | undefined, number | undefined];
  slotClass?: SlotClass;
}

const formats = {
  cycles: formatCount,
  s: formatSeconds,
  share: formatPercent,
  pJ: formatEnergy,
  units: formatCount,
  products: formatCount,
  slots: formatCount,
  bits: formatBits,
};

/** Leaves out what neither has. */
export function differencesOf(one: Result, other: Result): Difference[] {
  const row = (label: string, unit: Difference['unit'], read: (result: Result) => number | undefined): Difference => ({
    label,
    unit,
    values: [read(one), read(other)],
  });
  const trafficOf = ({ memories }: Result, name: string): number | undefined =>
    Object.hasOwn(memories, name)
      ? Object.values(memories[name].tensors).reduce((bits, tensor) => bits + tensor.read_bits + tensor.write_bits, 0)
      : undefined;
  const memories = [...new Set([one, other].flatMap((result) => Object.keys(result.memories)))];
  const figures = [
    row('Time', 's', ({ seconds }) => seconds),
    row('Utilisation', 'share', ({ utilization }) => utilization),
    // An architecture without energies must not seem to save them all.
    row('Energy', 'pJ', ({ energy_pj }) => energy_pj || undefined),
    ...(one.units === other.units ? [] : [row('Units', 'units', ({ units }) => units)]),
    row('Skipped products', 'products', ({ products }) => products.skipped),
    ...slotClasses.map((slotClass) => ({
      ...row(`${slotClass} slots`, 'slots', ({ slots }) => slots[slotClass]),
      slotClass,
    })),
    ...memories.map((name) => row(`${name} traffic`, 'bits', (result) => trafficOf(result, name))),
  ];
  return [row('Cycles', 'cycles', ({ cycles }) => cycles), ...figures.filter(({ values }) => values.some(Boolean))];
}

/** The two values, then the second less the first, then that as a share of the first. */
export function cellsOf({ unit, values }: Difference): string[] {
  const texts = values.map((value) => (value === undefined ? '–' : formats[unit](value)));
  const [first, second] = values;
  if (first === undefined || second === undefined) return [...texts, '', ''];
  if (first === second) return [...texts, 'same', ''];
  const [sign, size] = [second > first ? '+' : '−', Math.abs(second - first)];
  const amount = unit === 'share' ? formatPercent(size).replace('%', ' points') : formats[unit](size);
  return [...texts, sign + amount, first === 0 ? '' : sign + formatPercent(size / first)];
}
