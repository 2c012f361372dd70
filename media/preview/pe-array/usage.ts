import type { Query, Timeline } from '../../../language/model/inspection.js';
import type { Outline } from '../../../language/model/outline.js';
import { slotClasses } from '../../../language/model/result.js';
import { pesAt } from '../timeline/pes.js';
import { endOf, offsetOf } from '../timeline/windows.js';
import type { CycleRange, ViewContext } from '../view.js';

export function usageQuery(outline: Outline, { from, to }: CycleRange): Query<'timeline'> {
  return { kind: 'timeline', from, to, bins: 1, depth: outline.parallels.length };
}

/** The slots of every used unit in the cycles from `from` up to `to`, which grows as answers are added. */
export class Usage implements CycleRange {
  from: number;
  to: number;
  /** By row, then class. */
  private readonly slots: Float64Array;

  constructor(
    readonly units: number,
    private readonly wanted: CycleRange,
  ) {
    this.from = this.to = wanted.from;
    this.slots = new Float64Array(units * slotClasses.length);
  }

  get isComplete(): boolean {
    return this.to >= this.wanted.to;
  }

  /** A report may answer with more cycles than were asked for: the bins that touch the wanted ones count whole. */
  add(timeline: Timeline): void {
    const { edges, firstRow, rows, slots } = timeline;
    for (let bin = 0; bin + 1 < edges.length; bin++) {
      if (edges[bin + 1] <= this.to || edges[bin] >= this.wanted.to) continue;
      for (let row = firstRow; row < firstRow + rows; row++) {
        const offset = offsetOf(timeline, row, bin);
        slotClasses.forEach((_, at) => (this.slots[row * slotClasses.length + at] += slots[offset + at]));
      }
      this.from = Math.min(this.from, edges[bin]);
      this.to = edges[bin + 1];
    }
  }

  slotsOf(row: number): number[] {
    return [...this.slots.subarray(row * slotClasses.length, (row + 1) * slotClasses.length)];
  }

  utilisationOf(row: number): number {
    return this.slots[row * slotClasses.length + slotClasses.indexOf('effectual')] / (this.to - this.from);
  }
}

/** Reports after each answer, until the range is covered. Returns why it could not be. */
export async function fetchUsage(
  host: Pick<ViewContext, 'ask' | 'subject'>,
  range: CycleRange,
  signal: AbortSignal,
  report: (usage: Usage) => void,
): Promise<string | undefined> {
  const { outline } = host.subject;
  const usage = new Usage(pesAt(outline, outline.parallels.length), range);
  while (!usage.isComplete) {
    const reply = await host.ask(usageQuery(outline, { from: usage.to, to: range.to }), signal);
    if (signal.aborted || reply.status === 'cancelled') return undefined;
    if (reply.status === 'unavailable') return reply.message;
    if (reply.answer.rows < usage.units) return 'There are too many units to show the utilisation of each.';
    if (!(endOf(reply.answer) > usage.to)) return 'The rest of this range is not available.';
    usage.add(reply.answer);
    report(usage);
  }
  return undefined;
}
