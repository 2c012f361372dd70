import { lengthOf, move, zoom, type Span } from './span.js';

/** A step through the run, on a button and on keys. */
export interface Step {
  label: string;
  symbol: string;
  keys: string[];
  /** Returns nothing for the whole run. */
  apply(span: Span): Span | undefined;
}

const half = (span: Span): number => Math.ceil(lengthOf(span) / 2);

export const steps: Step[] = [
  { label: 'Earlier', symbol: '←', keys: ['ArrowLeft'], apply: (span) => move(span, -half(span)) },
  { label: 'Later', symbol: '→', keys: ['ArrowRight'], apply: (span) => move(span, half(span)) },
  { label: 'Zoom out', symbol: '−', keys: ['-'], apply: (span) => zoom(span, 2) },
  { label: 'Zoom in', symbol: '+', keys: ['+', '='], apply: (span) => zoom(span, 0.5) },
  { label: 'Whole run', symbol: 'All', keys: ['0'], apply: () => undefined },
];
