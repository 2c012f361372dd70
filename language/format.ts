type Scale = readonly (readonly [unit: string, size: number])[];

const byteScale: Scale = ['B', 'KiB', 'MiB', 'GiB', 'TiB'].map((unit, power) => [unit, 1024 ** power]);
const energyScale: Scale = ['pJ', 'nJ', 'µJ', 'mJ', 'J'].map((unit, power) => [unit, 1000 ** power]);
const timeScale: Scale = ['ps', 'ns', 'µs', 'ms', 's'].map((unit, power) => [unit, 1000 ** power / 1e12]);
const powerScale: Scale = ['nW', 'µW', 'mW', 'W', 'kW'].map((unit, power) => [unit, 1000 ** power / 1e9]);

/** `1085` as "1,085". A fraction keeps up to two decimals, or three digits if it is below 1. */
export function formatCount(count: number): string {
  if (Number.isInteger(count)) return groupDigits(String(count));
  return groupDigits(String(Number(Math.abs(count) < 1 ? count.toPrecision(3) : count.toFixed(2))));
}

/** `512` as "64 B". Sizes below 10,000 B are exact; a larger one that is rounded shows two decimals. */
export function formatBits(bits: number): string {
  if (bits % 8 !== 0 && bits < 80_000) return `${formatCount(bits)} ${bits === 1 ? 'bit' : 'bits'}`;
  const bytes = bits / 8;
  const [unit, size] = unitFor(bytes, byteScale);
  if (Number.isInteger((bytes / size) * 4)) return `${formatCount(bytes / size)} ${unit}`;
  return bytes < 10_000 ? `${formatCount(bytes)} B` : `${groupDigits((bytes / size).toFixed(2))} ${unit}`;
}

/** `1234` as "1.23 nJ". */
export function formatEnergy(picojoules: number): string {
  return threeDigits(picojoules, energyScale);
}

/** `0.0000015` as "1.5 µs". */
export function formatSeconds(seconds: number): string {
  return seconds === 0 ? '0 s' : threeDigits(seconds, timeScale);
}

/** `0.0487` as "48.7 mW". */
export function formatPower(watts: number): string {
  return watts === 0 ? '0 W' : threeDigits(watts, powerScale);
}

/** `0.0005` as "500 µm²". */
export function formatArea(mm2: number): string {
  return mm2 > 0 && mm2 < 0.01 ? threeDigits(mm2, [['µm²', 1e-6]]) : threeDigits(mm2, [['mm²', 1]]);
}

/** `0.432` as "43.2%". Only none shows as 0%, and only all as 100%. */
export function formatPercent(fraction: number): string {
  const percent = Number((fraction * 100).toFixed(1));
  if (percent === 0 && fraction > 0) return '<0.1%';
  if (percent === 100 && fraction < 1) return '>99.9%';
  return `${formatCount(percent)}%`;
}

/** "A", "A and B", "A, B and C". */
export function formatList(items: readonly string[], conjunction = 'and'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** The same, but a long list ends in "and 9 more". */
export function formatSome(items: readonly string[]): string {
  return formatList(items.length > 4 ? [...items.slice(0, 3), `${formatCount(items.length - 3)} more`] : items);
}

function threeDigits(value: number, scale: Scale): string {
  const rounded = Number(value.toPrecision(3));
  const [unit, size] = unitFor(rounded, scale);
  return `${formatCount(Number((rounded / size).toPrecision(3)))} ${unit}`;
}

function unitFor(value: number, scale: Scale): Scale[number] {
  return scale.findLast(([, size]) => Math.abs(value) >= size) ?? scale[0];
}

function groupDigits(text: string): string {
  return text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}
