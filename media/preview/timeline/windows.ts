import { bisectRight } from 'd3-array';
import type { Timeline } from '../../../language/model/inspection.js';
import { slotClasses } from '../../../language/model/result.js';
import type { CycleRange, ViewContext } from '../view.js';

/** Cycles and rows that a picture needs, and how finely. */
export interface Need extends CycleRange {
  depth: number;
  firstRow: number;
  rows: number;
  bins: number;
  events: number;
}

/** The cycles of an answer that are to be drawn. */
export interface Patch extends CycleRange {
  timeline: Timeline;
}

/** A need that was asked for. Its answers follow one another, and cover the cycles up to `reached`. */
interface Window {
  need: Need;
  answers: Timeline[];
  reached: number;
  problem?: string;
}

/** Numbers kept in all; an event weighs about as much as 50. */
const budget = 2_000_000;
const mostWindows = 40;
/** How long the view must rest before a question that no longer serves it is cancelled. */
const restMilliseconds = 120;

/**
 * Fetches what a timeline needs, one question at a time, and keeps recent answers to draw from meanwhile. Questions
 * are not cancelled while the view moves, or none would ever be answered.
 */
export class Windows {
  /** The most recently needed first. */
  private windows: Window[] = [];
  private needs: Need[] = [];
  private asking?: { window: Window; controller: AbortController };
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly host: Pick<ViewContext, 'ask'>,
    private readonly onAnswer: () => void,
  ) {}

  get isBusy(): boolean {
    return this.needs.some((need) => !isDone(this.serving(need)));
  }

  get problem(): string | undefined {
    return this.needs.map((need) => this.serving(need)?.problem).find(Boolean);
  }

  /** The most urgent first. */
  want(needs: Need[]): void {
    if (JSON.stringify(needs) === JSON.stringify(this.needs)) return;
    this.needs = needs;
    const serving = needs.flatMap((need) => this.serving(need) ?? []);
    this.windows = [...new Set([...serving, ...this.windows])];
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      if (this.asking && this.asking.window !== this.serving(this.firstOpenNeed())) this.asking.controller.abort();
    }, restMilliseconds);
    void this.fetch();
  }

  /** Forgets everything, as when the subject changes. */
  clear(): void {
    clearTimeout(this.timer);
    this.asking?.controller.abort();
    this.asking = undefined;
    this.windows = [];
    this.needs = [];
  }

  /** The best that is known of a row in these cycles, in order and without overlap. */
  cover(depth: number, row: number, range: CycleRange): Patch[] {
    const patches: Patch[] = [];
    let gaps = [range];
    for (const { need, answers } of this.windows) {
      if (gaps.length === 0) break;
      if (need.depth !== depth) continue;
      for (const timeline of answers) {
        if (row < timeline.firstRow || row >= timeline.firstRow + timeline.rows) continue;
        gaps = gaps.flatMap((gap) => {
          const [from, to] = [Math.max(gap.from, timeline.edges[0]), Math.min(gap.to, endOf(timeline))];
          if (!(from < to)) return gap;
          patches.push({ timeline, from, to });
          return [
            { from: gap.from, to: from },
            { from: to, to: gap.to },
          ].filter((rest) => rest.from < rest.to);
        });
      }
    }
    return patches.sort((a, b) => a.from - b.from);
  }

  /** What has come so far for one need. */
  answersTo(need: Need): Patch[] {
    const answers = this.serving(need)?.answers ?? [];
    return answers.map((timeline) => ({ timeline, from: timeline.edges[0], to: endOf(timeline) }));
  }

  private serving(need: Need | undefined): Window | undefined {
    return need && this.windows.find((window) => serves(window.need, need));
  }

  private firstOpenNeed(): Need | undefined {
    return this.needs.find((need) => !isDone(this.serving(need)));
  }

  private async fetch(): Promise<void> {
    const need = this.firstOpenNeed();
    if (this.asking || !need) return;
    const window = this.serving(need) ?? { need, answers: [], reached: need.from };
    if (!this.windows.includes(window)) this.windows.unshift(window);
    const asking = (this.asking = { window, controller: new AbortController() });
    const query = { kind: 'timeline', ...restOf(window.need, window.reached) } as const;
    const reply = await this.host.ask(query, asking.controller.signal);
    if (this.asking !== asking) return;
    this.asking = undefined;
    if (reply.status === 'answered') extend(window, reply.answer);
    else if (reply.status === 'unavailable') window.problem = reply.message;
    // The frame cancelled it for a new subject, of which the view is about to hear.
    else if (!asking.controller.signal.aborted) return void (this.needs = []);
    this.evict();
    this.onAnswer();
    void this.fetch();
  }

  /** The longest window is spared, since it fills the gaps that panning and zooming out open. */
  private evict(): void {
    const spared = new Set(this.needs.map((need) => this.serving(need)));
    const area = ({ need, reached }: Window): number => (reached - need.from) * need.rows;
    spared.add(this.windows.reduce((largest, window) => (area(window) > area(largest) ? window : largest)));
    let weight = 0;
    this.windows = this.windows.filter((window, place) => {
      for (const { slots, events } of window.answers) weight += slots.length + 50 * (events?.spans.length ?? 0);
      return spared.has(window) || (weight <= budget && place < mostWindows);
    });
  }
}

function serves(held: Need, need: Need): boolean {
  const fineness = cyclesPerBin(need) / cyclesPerBin(held);
  const [heldLength, length] = [held.to - held.from, need.to - need.from];
  return (
    held.depth === need.depth &&
    held.firstRow <= need.firstRow &&
    held.firstRow + held.rows >= need.firstRow + need.rows &&
    held.from <= need.from &&
    held.to >= need.to &&
    fineness > 0.75 &&
    fineness < 2 &&
    // A shorter window may have few enough events where the longer had too many.
    held.events / heldLength >= (0.75 * need.events) / length
  );
}

function cyclesPerBin({ from, to, bins }: Need): number {
  return Math.max(1, (to - from) / bins);
}

function isDone(window: Window | undefined): boolean {
  return window !== undefined && (window.reached >= window.need.to || window.problem !== undefined);
}

/** The same need from a later cycle on, as fine as before. */
function restOf(need: Need, from: number): Need {
  const share = (need.to - from) / (need.to - need.from);
  return { ...need, from, bins: Math.max(1, Math.round(need.bins * share)), events: Math.round(need.events * share) };
}

function extend(window: Window, timeline: Timeline): void {
  if (!timeline.isComplete && !(endOf(timeline) > window.reached)) {
    window.problem = 'The rest of this stretch is not available.';
    return;
  }
  window.answers.push(timeline);
  window.reached = timeline.isComplete ? window.need.to : endOf(timeline);
}

export function endOf({ edges }: Timeline): number {
  return edges[edges.length - 1];
}

/** The bin that holds a cycle, or the nearest. */
export function binAt({ edges }: Timeline, cycle: number): number {
  return Math.max(0, Math.min(edges.length - 2, bisectRight(edges, cycle) - 1));
}

/** Where the classes of a row's bin start in `slots`. */
export function offsetOf({ edges, firstRow }: Timeline, row: number, bin: number): number {
  return ((row - firstRow) * (edges.length - 1) + bin) * slotClasses.length;
}

export function slotsOf(timeline: Timeline, row: number, bin: number): number[] {
  const offset = offsetOf(timeline, row, bin);
  return timeline.slots.slice(offset, offset + slotClasses.length);
}
