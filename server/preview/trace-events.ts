import { formatCount } from '../../language/format.js';
import type { Span, Timeline, TimelineQuery } from '../../language/model/inspection.js';
import type { CycleRange, Subject } from '../../language/model/preview.js';
import { slotClasses } from '../../language/model/result.js';
import { describeRanges, nameOfLoop, nameOfPe, pesAt } from '../../media/preview/timeline/pes.js';

/** About 200 MB, which Perfetto still opens with ease. */
export const MOST_EVENTS = 1_000_000;
/** Asked for at a time. */
const CHUNK_EVENTS = 40_000;
const pid = 1;

export interface TraceSource {
  subject: Subject;
  timeline(query: TimelineQuery): Promise<Timeline>;
}

/** The range does not fit, but the part of it before `fitsUpTo` does. */
export class TraceTooLarge extends Error {
  constructor(readonly fitsUpTo: number) {
    super(`more than ${formatCount(MOST_EVENTS)} events`);
  }
}

/**
 * Streams the Trace Event Format's JSON object: a thread for each PE of the outermost `parallel`, a complete event for
 * each item and wait, and an instant for each barrier. Returns the number of events.
 */
export async function writeTrace(
  source: TraceSource,
  range: CycleRange,
  write: (text: string) => void,
): Promise<number> {
  const { stage, result, outline } = source.subject;
  const name = stage ? `${source.subject.name}, stage ${stage} by itself` : source.subject.name;
  const depth = Math.min(1, outline.parallels.length);
  const rows = pesAt(outline, depth);
  if (3 * rows >= MOST_EVENTS) throw new TraceTooLarge(range.from);
  const otherData = { mapping: source.subject.name, stage, time_unit: 'cycle', ...range, cycles: result.cycles };
  write(`{"otherData":${JSON.stringify(otherData)},"traceEvents":[\n`);
  write(JSON.stringify({ name: 'process_name', ph: 'M', pid, tid: 0, args: { name } }));
  let count = 1;
  const add = (events: object[]): void => {
    count += events.length;
    write(events.map((event) => `,\n${JSON.stringify(event)}`).join(''));
  };
  const eventOf = (span: Span): object => {
    const { row, start, end, kind, slots, loop, keep, ranges, stolenFrom } = span;
    const cause = keep !== undefined ? result.keeps[keep] : loop !== undefined ? outline.loops[loop] : undefined;
    const args = {
      ...Object.fromEntries(slotClasses.map((slotClass, at) => [slotClass, slots[at] || undefined])),
      line: cause?.source.line,
      stolen_from: stolenFrom === undefined ? undefined : nameOfPe(outline, { depth, row: stolenFrom }),
    };
    const title = ranges ? describeRanges(outline, ranges) : kind === 'item' ? name : kind;
    return { name: title, cat: kind, ph: 'X', ts: start, dur: end - start, pid, tid: row + 1, args };
  };

  add(
    Array.from({ length: rows }, (_, row) => [
      { name: 'thread_name', ph: 'M', pid, tid: row + 1, args: { name: nameOfPe(outline, { depth, row }) } },
      { name: 'thread_sort_index', ph: 'M', pid, tid: row + 1, args: { sort_index: row } },
    ]).flat(),
  );
  // The last span of each row waits, since the next chunk may hold the rest of it.
  const open = new Map<number, Span>();
  for await (const { from, spans, barriers } of chunksOf(source, range, depth, rows)) {
    const ended = spans.flatMap((span) => join(open, span));
    if (count + ended.length + barriers.length + open.size > MOST_EVENTS) throw new TraceTooLarge(from);
    add(ended.map(eventOf));
    add(
      barriers.map(({ cycle, loop }) => ({
        name: nameOfLoop(outline, loop),
        cat: 'barrier',
        ph: 'i',
        s: 'p',
        ts: cycle,
        pid,
        tid: 0,
      })),
    );
  }
  add([...open.values()].map(eventOf));
  write('\n]}\n');
  return count;
}

type Chunk = NonNullable<Timeline['events']> & { from: number };

/** Windows grow while they hold few events, and shrink when they hold too many. */
async function* chunksOf(source: TraceSource, range: CycleRange, depth: number, rows: number): AsyncGenerator<Chunk> {
  const most = CHUNK_EVENTS + 2 * rows;
  for (let from = range.from, length = 256; from < range.to;) {
    const to = Math.min(range.to, from + length);
    const { events, edges } = await source.timeline({ from, to, bins: 1, depth, events: most });
    if (!events && to - from === 1) throw new TraceTooLarge(from);
    if (!events) length = Math.ceil((to - from) / 2);
    else {
      const spans = events.spans.filter(({ start, end }) => end > start).sort((a, b) => a.start - b.start);
      yield { ...events, spans, from };
      length = (edges[edges.length - 1] - from) * (spans.length < most / 4 ? 2 : 1);
      from = edges[edges.length - 1];
    }
  }
}

/** Lengthens the row's open span if this one continues it, and otherwise returns it as ended. */
function join(open: Map<number, Span>, span: Span): Span[] {
  const last = open.get(span.row);
  const isSame =
    last?.kind === span.kind &&
    last.loop === span.loop &&
    last.keep === span.keep &&
    String(last.ranges?.lo) === String(span.ranges?.lo);
  if (!isSame) {
    open.set(span.row, span);
    return last ? [last] : [];
  }
  last.end = span.end;
  last.slots = last.slots.map((slots, at) => slots + span.slots[at]);
  return [];
}
