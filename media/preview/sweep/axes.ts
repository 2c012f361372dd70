import { extent, ticks } from 'd3-array';
import { scaleLinear, scaleLog } from 'd3-scale';
import type { SweptParameter } from '../../../language/model/sweep-table.js';
import { svg } from '../shared/dom.js';
import { formatShort } from '../shared/ticks.js';
import { formatFigure } from './words.js';

export const PIXELS_PER_CHARACTER = 6.5;
/** Figures that span this factor would be squeezed against a linear axis. */
const LOG_SPAN = 50;
/** Keeps the outermost marks off the frame. */
const INSET = 0.04;

export type Scale = 'auto' | 'linear' | 'log';

export interface Axis {
  title: string;
  isLog: boolean;
  /** From 0 at its start to 1 at its end. */
  share(value: number): number;
  ticks: { value: number; label: string }[];
}

/** `zero`: a linear axis starts there, so that heights can be compared. `reach` are the ends of error bars. */
export function figureAxis(title: string, values: number[], scale: Scale, { zero = false, reach = values }): Axis {
  const [least = 0, most = 1] = extent(values);
  const isLog = least > 0 && (scale === 'log' || (scale === 'auto' && most / least >= LOG_SPAN));
  const [low = 0, high = 1] = extent([...values, ...reach.filter((value) => !isLog || value > 0)]);
  if (isLog) {
    const margin = Math.max(1.1, (high / low) ** INSET);
    const [from, to] = [low / margin, high * margin];
    return { title, isLog, share: scaleLog([from, to], [0, 1]), ticks: labelled(logTicks(from, to)) };
  }
  const margin = (high - low || Math.abs(high) || 1) * INSET;
  const from = low >= 0 ? (zero ? 0 : Math.max(0, low - margin)) : low - margin;
  const share = scaleLinear([from, high + margin], [0, 1]);
  return { title, isLog, share, ticks: labelled(share.ticks(5)) };
}

/** Its values are places in `parameter.values`. Words, such as policies, stand at even distances as written. */
export function parameterAxis({ name: title, values }: SweptParameter, scale: Scale): Axis {
  const marks = values.map(({ text }, value) => ({ value, label: text }));
  const amounts = amountsOf(values);
  if (!amounts || new Set(amounts).size < 2) {
    return { title, isLog: false, share: (place) => (place + 0.5) / values.length, ticks: marks };
  }
  const sorted = [...new Set(amounts)].sort((a, b) => a - b);
  const isLog = sorted[0] > 0 && (scale === 'log' || (scale === 'auto' && growsByFactors(sorted)));
  const ends = [sorted[0], sorted[sorted.length - 1]];
  const share = (isLog ? scaleLog : scaleLinear)(ends, [INSET, 1 - INSET]);
  const inOrder = marks.sort((a, b) => amounts[a.value] - amounts[b.value]);
  return { title, isLog, share: (place) => share(amounts[place]), ticks: inOrder };
}

/** Only if all are numbers or quantities. */
export function amountsOf(values: SweptParameter['values']): number[] | undefined {
  const amounts = values.flatMap(({ amount }) => amount ?? []);
  return amounts.length === values.length ? amounts : undefined;
}

/** Whether rising values are spread more evenly by their logarithms, as 1, 2, 4, 8 are. */
export function growsByFactors(sorted: number[]): boolean {
  const unevenness = (places: number[]): number => {
    const [least = 1, most = 1] = extent(places.slice(1).map((place, at) => place - places[at]));
    return most / least;
  };
  return sorted[sorted.length - 1] / sorted[0] >= 4 && unevenness(sorted.map(Math.log)) < unevenness(sorted);
}

function logTicks(from: number, to: number): number[] {
  const [first, last] = [Math.floor(Math.log10(from)), Math.floor(Math.log10(to))];
  const digits = to / from > 1000 ? [1] : [1, 2, 5];
  const round = Array.from({ length: last - first + 1 }, (_, at) => digits.map((digit) => +`${digit}e${first + at}`));
  const within = round.flat().filter((value) => value >= from && value <= to);
  return within.length >= 3 ? within : ticks(from, to, 4);
}

/** Short, unless that would round a tick. */
function labelled(values: number[]): Axis['ticks'] {
  const areRound = values.every((value) => Number(value.toPrecision(3)) === value);
  const label = (value: number): string => {
    if (!areRound) return value.toLocaleString('en-US', { maximumSignificantDigits: 15 });
    return Math.abs(value) >= 1 && Math.abs(value) < 1e15 ? formatShort(value) : formatFigure(value);
  };
  return values.map((value) => ({ value, label: label(value) }));
}

export interface Frame {
  shapes: SVGElement[];
  left: number;
  right: number;
  top: number;
  bottom: number;
  x(value: number): number;
  y(value: number): number;
}

export interface Size {
  width: number;
  height: number;
}

/** The grid, ticks and titles of two axes. `headroom` is left free above them. */
export function drawAxes(across: Axis, up: Axis, { width, height }: Size, { headroom = 0, grid = true } = {}): Frame {
  const mostCharacters = Math.floor(width / 4 / PIXELS_PER_CHARACTER);
  const widest = Math.min(mostCharacters, Math.max(1, ...up.ticks.map(({ label }) => label.length)));
  const [left, right, top, bottom] = [26 + widest * PIXELS_PER_CHARACTER, width - 12, 10 + headroom, height - 38];
  const x = (value: number): number => left + across.share(value) * (right - left);
  const y = (value: number): number => bottom - up.share(value) * (bottom - top);
  const rule = (x1: number, y1: number, x2: number, y2: number, stroke = 'var(--grid)'): SVGElement[] =>
    grid ? [svg('line', { x1, y1, x2, y2, stroke })] : [];
  const text = (words: string, attributes: Record<string, string | number>): SVGElement =>
    svg('text', { fill: 'var(--muted)', 'text-anchor': 'middle', ...attributes }, words);
  const titleOf = ({ title, isLog }: Axis): string => (isLog ? `${title} (log)` : title);

  const shapes = [
    text(titleOf(across), { x: (left + right) / 2, y: height - 6, fill: 'var(--foreground)' }),
    text(titleOf(up), { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)`, fill: 'var(--foreground)' }),
  ];
  const room = Math.max(8, Math.floor((right - left) / across.ticks.length / PIXELS_PER_CHARACTER) - 1);
  let taken = -Infinity;
  for (const tick of across.ticks) {
    const label = shorten(tick.label, room);
    const half = (label.length * PIXELS_PER_CHARACTER) / 2;
    const centre = Math.min(x(tick.value), width - half);
    if (centre - half < taken) continue;
    taken = centre + half + 4;
    shapes.push(...rule(x(tick.value), top, x(tick.value), bottom), text(label, { x: centre, y: bottom + 15 }));
  }
  taken = Infinity;
  for (const { value, label } of up.ticks) {
    if (y(value) > taken) continue;
    taken = y(value) - 14;
    const place = { x: left - 5, y: y(value) + 4, 'text-anchor': 'end' };
    shapes.push(...rule(left, y(value), right, y(value)), text(shorten(label, mostCharacters), place));
  }
  shapes.push(...rule(left, bottom, right, bottom, 'var(--muted)'), ...rule(left, top, left, bottom, 'var(--muted)'));
  return { shapes, left, right, top, bottom, x, y };
}

/** From the middle, since values such as `uniform(density: 0.1)` tend to differ at their ends. */
function shorten(label: string, most: number): string {
  const head = Math.floor((most - 1) / 2);
  return label.length <= most ? label : `${label.slice(0, head)}…${label.slice(head + 1 - most)}`;
}
