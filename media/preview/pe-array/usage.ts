import type { Query, Timeline } from '../../../language/model/inspection.js';
import type { Outline } from '../../../language/model/outline.js';
import { slotClasses } from '../../../language/model/result.js';
import { pesAt, rowAtDepth, type Pe } from '../timeline/pes.js';
import { endOf, offsetOf } from '../timeline/windows.js';
import type { CycleRange, ViewContext } from '../view.js';

/** Units that are dealt single products are simulated slot by slot. Over more slots, their PE stands for them. */
const mostSingleSlots = 2 ** 22;

export function usageQuery(outline: Outline, { from, to }: CycleRange): Query<'timeline'> {
  const deepest = outline.parallels.length;
  const dealsProducts = deepest > 1 && outline.loops.at(-1)?.kind === 'parallel';
  const isTooFine = dealsProducts && pesAt(outline, deepest) * (to - from) > mostSingleSlots;
  return { kind: 'timeline', from, to, bins: 1, depth: isTooFine ? deepest - 1 : deepest };
}

/** The slots of every PE at a depth, in the cycles from `from` up to `to`, which grows as answers are added. */
export class Usage implements CycleRange {
  from: number;
  to: number;
  /** By row, then class. */
  private readonly slots: Float64Array;

  constructor(
    private readonly outline: Outline,
    readonly depth: number,
    private readonly wanted: CycleRange,
  ) {
    this.from = this.to = wanted.from;
    this.slots = new Float64Array(pesAt(outline, depth) * slotClasses.length);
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

  /** The PE itself, or the one around it if the figures do not go so deep. */
  known(pe: Pe): Pe {
    return pe.depth <= this.depth ? pe : { depth: this.depth, row: rowAtDepth(this.outline, pe, this.depth) };
  }

  /** Of `known(pe)`. */
  slotsOf(pe: Pe): number[] {
    const { depth, row } = this.known(pe);
    const rows = pesAt(this.outline, this.depth) / pesAt(this.outline, depth);
    const sums = slotClasses.map(() => 0);
    for (let at = row * rows * sums.length; at < (row + 1) * rows * sums.length; at++) {
      sums[at % sums.length] += this.slots[at];
    }
    return sums;
  }

  utilisationOf(pe: Pe): number {
    const slots = this.slotsOf(pe);
    return slots[slotClasses.indexOf('effectual')] / slots.reduce((sum, count) => sum + count);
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
  const query = usageQuery(outline, range);
  const usage = new Usage(outline, query.depth, range);
  while (!usage.isComplete) {
    const reply = await host.ask({ ...query, from: usage.to }, signal);
    if (signal.aborted || reply.status === 'cancelled') return undefined;
    if (reply.status === 'unavailable') return reply.message;
    if (reply.answer.rows < pesAt(outline, query.depth))
      return 'There are too many units to show the utilisation of each.';
    if (!(endOf(reply.answer) > usage.to)) return 'The rest of this range is not available.';
    usage.add(reply.answer);
    report(usage);
  }
  return undefined;
}
