import { describeEstimate } from '../evaluation/estimates.js';
import type { EvaluationProgress } from '../evaluation/progress.js';
import { harmless, widthOf } from './terminal-text.js';

/** A run that is over sooner shows no bar. */
const FIRST_DRAW_MS = 250;
const REDRAW_MS = 100;
const CELLS = 10;
const ERASE_LINE = '\r\x1b[K';

/** A label takes the place of the name of what is being costed. */
export type Progress = EvaluationProgress & { label?: string };

type Terminal = Pick<NodeJS.WriteStream, 'columns'> & { write(text: string): unknown };

/** One line that is drawn over and over. It never wraps and never hides the cursor, so one erasure leaves no trace. */
export class ProgressBar {
  private progress?: Progress;
  private isDrawn = false;
  private timer = setTimeout(() => this.draw(), FIRST_DRAW_MS);

  constructor(private readonly terminal: Terminal) {}

  update(progress: Progress): void {
    this.progress = progress;
  }

  erase(): void {
    clearTimeout(this.timer);
    if (this.isDrawn) this.terminal.write(ERASE_LINE);
    this.isDrawn = false;
  }

  private draw(): void {
    const { fraction, pending, label } = this.progress ?? { fraction: 0, pending: [] };
    const first = pending.at(0);
    const figure = first?.estimate ? `: ${describeEstimate(first.estimate)}` : '';
    const bar = '█'.repeat(Math.floor(CELLS * fraction)).padEnd(CELLS, '░');
    const line = `${bar} ${Math.floor(100 * fraction)}% ${label ?? first?.subject.name ?? 'Costing'}${figure}`;
    this.terminal.write(ERASE_LINE + shortened(harmless(line), (this.terminal.columns || 80) - 1));
    this.isDrawn = true;
    this.timer = setTimeout(() => this.draw(), REDRAW_MS);
  }
}

/** Drops whole words, since a number cut short would read as another number. */
function shortened(line: string, columns: number): string {
  const words = line.split(' ');
  while (words.length > 0 && widthOf(words.join(' ')) > columns)
    words.splice(-2, 2, ...(words.length > 1 ? ['…'] : []));
  return words.join(' ');
}
