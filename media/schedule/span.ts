/** The cycles from `from` up to, but not including, `to`. */
export interface Span {
  from: number;
  to: number;
}

export function lengthOf(span: Span): number {
  return span.to - span.from;
}

/** Makes a span whole cycles long, and slides or shortens it to lie within a run. */
export function fit(span: Span, cycles: number): Span {
  const length = Math.min(cycles, Math.max(1, Math.round(lengthOf(span))));
  const from = Math.max(0, Math.min(cycles - length, Math.round(span.from)));
  return { from, to: from + length };
}

/** Scales the length by `factor`, by at least a cycle. The point at the fraction `anchor` of the span stays put. */
export function zoom(span: Span, factor: number, anchor = 0.5): Span {
  const round = factor < 1 ? Math.floor : Math.ceil;
  const length = Math.max(1, round(lengthOf(span) * factor));
  const from = span.from + (lengthOf(span) - length) * anchor;
  return { from, to: from + length };
}

export function move(span: Span, cycles: number): Span {
  return { from: span.from + cycles, to: span.to + cycles };
}

/** Round cycle numbers within the span, in at most `most` steps. */
export function ticksOf(span: Span, most: number): number[] {
  const least = Math.max(1, lengthOf(span) / Math.max(1, most));
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((multiple) => multiple * decade >= least) ?? 10);
  const ticks = [];
  for (let tick = Math.ceil(span.from / step) * step; tick <= span.to; tick += step) ticks.push(tick);
  return ticks;
}
