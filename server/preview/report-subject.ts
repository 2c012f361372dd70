import { formatList } from '../../language/format.js';
import type { Balance, Query, Timeline } from '../../language/model/inspection.js';
import { packAnswer, unpackAnswer, type PackedAnswer } from '../../language/model/packing.js';
import type { CycleRange, Subject } from '../../language/model/preview.js';
import { slotClasses } from '../../language/model/result.js';
import type { ReportDetails, ReportSubject } from '../../media/preview/report-data.js';
import { reportQueries } from '../../media/preview/report-queries.js';
import { describeCycles } from '../../media/preview/timeline/pes.js';
import type { EvaluationOptions, EvaluationService } from '../evaluation/evaluation-service.js';
import { alternativesOf } from './alternatives.js';
import type { Opened } from './subjects.js';

/** A window no longer than this is drawn cycle by cycle. */
const WINDOW_CYCLES = 256;
/** A timeline comes in parts of bounded work. One that needs more of them is held only so far. */
const MOST_PARTS = 16;
/** Each other policy of each loop takes a whole simulation. */
const MOST_PRODUCTS_FOR_POLICIES = 2 ** 28;

export interface DetailOptions extends EvaluationOptions {
  /** The user's own window. */
  window?: CycleRange;
}

/** The answers that the views need at first, for the subject and for each of its other stages. */
export async function detailsOf(
  service: EvaluationService,
  opened: Opened,
  options: DetailOptions,
): Promise<Omit<ReportSubject, 'target' | 'subject'>> {
  const details = await ownDetailsOf(service, opened, options);
  const otherStages: ReportSubject['otherStages'] = [];
  for (const other of opened.otherStages ?? []) {
    otherStages.push({ stage: other.subject.stage, ...(await ownDetailsOf(service, other, options)) });
  }
  return { ...details, ...(opened.otherStages && { otherStages }) };
}

/** For the whole run and for a few windows of it. */
async function ownDetailsOf(
  service: EvaluationService,
  { subject, costed }: Opened,
  { window, ...options }: DetailOptions,
): Promise<ReportDetails> {
  const { result, outline } = subject;
  const ask = (query: Query): Promise<PackedAnswer> => service.inspect(costed, query);
  const windows = await chooseWindows(subject, window, ask);
  const ranges = [{ from: 0, to: result.cycles }, ...windows.map(({ range }) => range)];
  const queries = reportQueries.flatMap((queriesOf) => queriesOf(subject, ranges));
  const answers: ReportDetails['answers'] = [];
  let drawnUpTo = result.cycles;
  for (const query of new Map(queries.map((each) => [JSON.stringify(each), each])).values()) {
    if (query.kind !== 'timeline') answers.push({ query, answer: await ask(query) });
    else {
      const timeline = await wholeTimeline(query, ask);
      const to = timeline.edges[timeline.edges.length - 1];
      if (query.depth <= 1 && query.from === 0 && query.to === result.cycles) drawnUpTo = Math.min(drawnUpTo, to);
      answers.push({ query: { ...query, to }, answer: packAnswer({ ...timeline, isComplete: true }) });
    }
  }

  const hasPolicies = result.products.dense <= MOST_PRODUCTS_FOR_POLICIES;
  const alternatives: ReportDetails['alternatives'] = [];
  for (const loop of hasPolicies ? outline.parallels : []) {
    alternatives.push({ loop, answer: await alternativesOf(service, costed.mapping, loop, options) });
  }
  const all = subject.stage ? `all of stage ${subject.stage}` : 'the whole run';
  const overall = drawnUpTo === result.cycles ? all : describeCycles(0, drawnUpTo);
  const closely = formatList(windows.map(({ name, range }) => `${describeCycles(range.from, range.to)} (${name})`));
  const note = [
    `This report holds the figures, a timeline of ${overall}${closely && `, and a closer look at ${closely}`}.`,
    hasPolicies || outline.parallels.length === 0 ? '' : ' Other policies are left out.',
  ].join('');
  return { answers, alternatives, note };
}

async function chooseWindows(
  { result: { cycles }, outline }: Subject,
  given: CycleRange | undefined,
  ask: (query: Query) => Promise<PackedAnswer>,
): Promise<{ name: string; range: CycleRange }[]> {
  const windows =
    given && given.from < cycles ? [{ name: 'as asked', range: { ...given, to: Math.min(given.to, cycles) } }] : [];
  if (cycles <= WINDOW_CYCLES) return windows;
  windows.push({ name: 'the start', range: { from: 0, to: WINDOW_CYCLES } });
  if (outline.parallels.length === 0) return windows;
  const { worst, isComplete } = unpackAnswer(await ask({ kind: 'balance', loop: outline.parallels[0] })) as Balance;
  if (!worst || worst.end <= WINDOW_CYCLES) return windows;
  // With enough around it to be seen in its place.
  const margin = Math.ceil(Math.max((worst.end - worst.start) / 4, (WINDOW_CYCLES - (worst.end - worst.start)) / 2));
  const range = { from: Math.max(0, worst.start - margin), to: Math.min(cycles, worst.end + margin) };
  const name = isComplete ? 'the worst round' : 'the worst of the first rounds';
  return range.to - range.from < cycles ? [...windows, { name, range }] : windows;
}

async function wholeTimeline(
  query: Query<'timeline'>,
  ask: (query: Query) => Promise<PackedAnswer>,
): Promise<Timeline> {
  let whole = unpackAnswer(await ask(query)) as Timeline;
  for (let parts = 1; !whole.isComplete && parts < MOST_PARTS; parts++) {
    const from = whole.edges[whole.edges.length - 1];
    // Lanes are costly, and a part of the run would serve no picture of them.
    if (query.depth > 1 && (from - query.from) * MOST_PARTS < (query.to - query.from) * parts) break;
    const bins = Math.ceil((query.bins * (query.to - from)) / (query.to - query.from));
    whole = joinTimelines(whole, unpackAnswer(await ask({ ...query, from, bins, events: 0 })) as Timeline);
  }
  return whole;
}

/** Two of the same rows, the second beginning where the first ends. Events are dropped. */
export function joinTimelines(first: Timeline, second: Timeline): Timeline {
  const rowOf = ({ slots, edges }: Timeline, row: number): number[] => {
    const length = (edges.length - 1) * slotClasses.length;
    return slots.slice(row * length, (row + 1) * length);
  };
  return {
    ...second,
    edges: [...first.edges, ...second.edges.slice(1)],
    slots: Array.from({ length: first.rows }, (_, row) => [...rowOf(first, row), ...rowOf(second, row)]).flat(),
    unusedSlots: first.unusedSlots.map((slots, at) => slots + second.unusedSlots[at]),
    heldBits: first.heldBits.map((bits, memory) => [...bits, ...second.heldBits[memory]]),
    events: undefined,
  };
}
