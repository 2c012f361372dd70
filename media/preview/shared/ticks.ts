import { ticks } from 'd3-array';
import { formatCount } from '../../../language/format.js';

export interface Tick {
  value: number;
  label: string;
}

const pixelsPerCharacter = 7;

/** Round whole numbers, such as cycles, whose labels fit side by side along so many pixels. */
export function wholeTicks(from: number, to: number, pixels: number): Tick[] {
  const room = formatCount(Math.ceil(to)).length * pixelsPerCharacter * 1.5 + 24;
  return ticks(from, to, Math.max(1, Math.floor(pixels / room)))
    .filter(Number.isInteger)
    .map((value) => ({ value, label: formatCount(value) }));
}

/** `1200000` as "1.2M", for axes with little room. */
export function formatShort(value: number): string {
  return value.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 });
}
