/** Powers of the base units, which are the ones that a Design uses. */
export type Dimension = readonly [bits: number, cycles: number, seconds: number, picojoules: number, mm2: number];

export interface Quantity {
  value: number;
  dimension: Dimension;
}

export const dimensions = {
  plain: [0, 0, 0, 0, 0],
  size: [1, 0, 0, 0, 0],
  cycles: [0, 1, 0, 0, 0],
  time: [0, 0, 1, 0, 0],
  energy: [0, 0, 0, 1, 0],
  frequency: [0, 1, -1, 0, 0],
  bandwidth: [1, -1, 0, 0, 0],
  bandwidthPerSecond: [1, 0, -1, 0, 0],
  energyPerBit: [-1, 0, 0, 1, 0],
  energyPerCycle: [0, -1, 0, 1, 0],
  power: [0, 0, -1, 1, 0],
  area: [0, 0, 0, 0, 1],
} as const satisfies Record<string, Dimension>;

export type DimensionName = keyof typeof dimensions;

export const dimensionWords: Record<DimensionName, { noun: string; example: string }> = {
  plain: { noun: 'a plain number', example: '4' },
  size: { noun: 'a size', example: '64 KiB' },
  cycles: { noun: 'a number of cycles', example: '2 cycles' },
  time: { noun: 'a time', example: '5 ns' },
  energy: { noun: 'an energy', example: '0.4 pJ' },
  frequency: { noun: 'a frequency', example: '200 MHz' },
  bandwidth: { noun: 'a size per cycle', example: '32 B/cycle' },
  bandwidthPerSecond: { noun: 'a size per second', example: '25.6 GB/s' },
  energyPerBit: { noun: 'an energy per bit', example: '0.1 pJ/bit' },
  energyPerCycle: { noun: 'an energy per cycle', example: '2 pJ/cycle' },
  power: { noun: 'a power', example: '50 mW' },
  area: { noun: 'an area', example: '0.5 mm2' },
};

/** Worth `times / per` base units. Dividing keeps 15% at 0.15, which multiplying by 0.01 would not. */
interface Unit {
  times: number;
  per: number;
  dimension: Dimension;
}

function family(dimension: Dimension, sizes: Record<string, number>, per = 1): [string, Unit][] {
  return Object.entries(sizes).map(([name, times]) => [name, { times, per, dimension }]);
}

const units = new Map<string, Unit>([
  ...family(dimensions.plain, { '%': 1 }, 100),
  ...family(dimensions.size, { bit: 1, bits: 1, Kbit: 1e3, Mbit: 1e6, Gbit: 1e9, Tbit: 1e12 }),
  ...family(dimensions.size, { B: 8, KB: 8e3, kB: 8e3, MB: 8e6, GB: 8e9, TB: 8e12 }),
  ...family(dimensions.size, { KiB: 2 ** 13, MiB: 2 ** 23, GiB: 2 ** 33, TiB: 2 ** 43 }),
  ...family(dimensions.cycles, { cycle: 1, cycles: 1 }),
  ...family(dimensions.time, { s: 1 }),
  ...family(dimensions.time, { ms: 1e9, us: 1e6, µs: 1e6, ns: 1e3, ps: 1 }, 1e12),
  ...family(dimensions.energy, { fJ: 1 }, 1e3),
  ...family(dimensions.energy, { pJ: 1, nJ: 1e3, uJ: 1e6, µJ: 1e6, mJ: 1e9, J: 1e12 }),
  ...family(dimensions.frequency, { Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 }),
  ...family(dimensions.power, { nW: 1e3, uW: 1e6, µW: 1e6, mW: 1e9, W: 1e12, kW: 1e15 }),
  ...family(dimensions.area, { mm2: 1e6, um2: 1, µm2: 1 }, 1e6),
]);

export const unitNames = [...units.keys()];

const rates = (['bandwidth', 'bandwidthPerSecond', 'energyPerBit', 'energyPerCycle', 'power'] as const).map(
  (name) => dimensions[name],
);

/** Whether `above/below` is one unit. Otherwise, as in `64 KiB / B`, the slash divides by a name. */
export function isRate(above: string, below: string): boolean {
  const quantity = quantityOf(1, `${above}/${below}`);
  return quantity !== undefined && rates.some((rate) => sameDimension(rate, quantity.dimension));
}

export function quantityOf(value: number, unit: string): Quantity | undefined {
  const names = unit.replaceAll('\u03bc', 'µ').split('/');
  const above = units.get(names[0].trim());
  const below = names.length > 1 ? units.get(names[1].trim()) : { times: 1, per: 1, dimension: dimensions.plain };
  if (!above || !below) return undefined;
  return {
    value: (value * above.times * below.per) / (above.per * below.times),
    dimension: combine(above.dimension, below.dimension, -1),
  };
}

/** The dimension of a product (`power` 1) or a quotient (-1). */
export function combine(left: Dimension, right: Dimension, power: 1 | -1): Dimension {
  const at = (base: number): number => left[base] + power * right[base];
  return [at(0), at(1), at(2), at(3), at(4)];
}

/** For where time is counted in cycles anyway. */
export function withoutCycles([bits, , ...others]: Dimension): Dimension {
  return [bits, 0, ...others];
}

export function sameDimension(left: Dimension, right: Dimension): boolean {
  return left.every((power, base) => power === right[base]);
}

export function isPlain(dimension: Dimension): boolean {
  return sameDimension(dimension, dimensions.plain);
}

export function describeDimension(dimension: Dimension): string {
  const names = Object.keys(dimensions) as DimensionName[];
  const name = names.find((candidate) => sameDimension(dimensions[candidate], dimension));
  return name ? dimensionWords[name].noun : `a quantity in ${baseUnitOf(dimension)}`;
}

/** In base units, with enough digits to show why a number is not whole. */
export function formatQuantity({ value, dimension }: Quantity): string {
  const digits = Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(12)));
  return isPlain(dimension) ? digits : `${digits} ${baseUnitOf(dimension)}`;
}

function baseUnitOf(dimension: Dimension): string {
  const side = (sign: number): string[] =>
    ['bit', 'cycle', 's', 'pJ', 'mm2'].flatMap((name, base) => {
      const power = sign * dimension[base];
      return power > 0 ? [power === 1 ? name : `${name}^${power}`] : [];
    });
  return [side(1).join(' ') || '1', ...side(-1)].join('/');
}
