import type { Progress } from '../simulator/index.js';

/** Caches make the first iterations slow, so these are not judged. */
const WARM_UP_MS = 600;
const WINDOW_MS = 400;

interface Reading {
  atMs: number;
  /** In stretches. */
  position: number;
}

/**
 * Predicts how long a simulation still needs, from one thread's progress. It leans towards too little, since a
 * prediction may stop the run: it takes the best of the mean rate and those of the two latest windows.
 */
export class Pace {
  private latest?: Progress;
  private start?: Reading;
  private windows: Reading[] = [];

  /** Nothing until the rate is known, or while there is no measurable progress. */
  remainingMs(progress: Progress, atMs: number, workers: number): number | undefined {
    const { stretch, fraction, copies } = progress;
    const now = { atMs, position: stretch + fraction };
    const isLikeLatest = this.latest && (this.latest.stretch === stretch || this.latest.copies > 1);
    this.latest = progress;
    if (!this.start || !isLikeLatest) [this.start, this.windows] = [now, []];
    const due = this.windows.length > 0 ? this.windows[0].atMs + WINDOW_MS : this.start.atMs + WARM_UP_MS;
    if (atMs < due) return undefined;

    this.windows = [now, ...this.windows.slice(0, 2)];
    if (this.windows.length < 3) return undefined;
    const [, middle, first] = this.windows;
    const recent = [rateBetween(first, middle), rateBetween(middle, now)];
    if (recent.some((rate) => rate <= 0)) return undefined;
    const stretchesLeft = Math.max(1 - fraction, (copies - fraction) / workers);
    return stretchesLeft / Math.max(...recent, rateBetween(this.start, now));
  }
}

function rateBetween(from: Reading, to: Reading): number {
  return (to.position - from.position) / (to.atMs - from.atMs);
}
