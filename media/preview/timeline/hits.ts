import { formatBits, formatCount, formatPercent } from '../../../language/format.js';
import type { IndexRanges } from '../../../language/model/inspection.js';
import { slotClasses, type KeepResult } from '../../../language/model/result.js';
import type { SourceRange } from '../../../language/model/source.js';
import { countOf, slotMeanings } from '../../../server/evaluation/describe.js';
import { element, type Child } from '../shared/dom.js';
import { swatch } from '../shared/legend.js';
import { slotColour } from '../shared/palette.js';
import type { CycleRange, Subject } from '../view.js';
import { nameOfInstance } from './memories.js';
import { describeCycles, describeRanges, nameOfLoop, nameOfPe, sourceAt, type Pe } from './pes.js';
import { memoryPatches, spansOf, type Scene } from './scene.js';
import { binAt, endOf, slotsOf } from './windows.js';

/** What lies under the pointer. */
export interface Hit {
  pe?: Pe;
  /** Absent among the names. */
  cycle?: number;
  extent?: CycleRange;
  item?: IndexRanges;
  source?: SourceRange;
  tooltip: Child[];
}

export function hitAt(scene: Scene, x: number, y: number): Hit | undefined {
  const { layout, subject } = scene;
  const cycle = x < layout.left ? undefined : Math.floor(layout.cycleAt(x));
  if (x >= layout.left + layout.plotWidth || (cycle ?? 0) >= subject.result.cycles) return undefined;
  const memory = layout.memoryAt(y);
  if (memory !== undefined) return memoryHit(scene, memory, cycle);
  if (y < layout.top) return cycle === undefined ? undefined : { cycle, tooltip: [describeCycles(cycle, cycle + 1)] };
  const pe = layout.rows.peAt(layout.lineAt(y));
  return pe && peHit(scene, pe, cycle);
}

/** A line for each class that has slots. */
export function slotLines(slots: readonly number[]): Child[] {
  const total = slots.reduce((sum, count) => sum + count, 0);
  return slotClasses.map((slotClass, at) => {
    if (slots[at] === 0) return false;
    const words = `${slotClass} ${formatPercent(slots[at] / total)} (${countOf(slots[at], 'slot')})`;
    return element('span', {}, swatch(slotColour(slotClass)), words);
  });
}

function peHit({ subject, windows }: Scene, pe: Pe, cycle: number | undefined): Hit {
  const { outline, result } = subject;
  const name = nameOfPe(outline, pe);
  const hit = { pe, cycle, source: sourceAt(outline, pe.depth), tooltip: [name] };
  const [patch] = cycle === undefined ? [] : windows.cover(pe.depth, pe.row, { from: cycle, to: cycle + 1 });
  if (!patch || cycle === undefined) return hit;
  const { timeline } = patch;
  const span = spansOf(timeline, pe.row).find(({ start, end }) => start <= cycle && cycle < end);
  if (!span) {
    const bin = binAt(timeline, cycle);
    const extent = { from: timeline.edges[bin], to: timeline.edges[bin + 1] };
    const title = `${name}, ${describeCycles(extent.from, extent.to)}`;
    const slots = slotsOf(timeline, pe.row, bin);
    return { ...hit, extent, tooltip: [title, ...slotLines(slots), ...timedKeepLines(subject, slots)] };
  }
  const { start, end, kind, loop, ranges, stolenFrom } = span;
  const mayGoOn = (start > 0 && start === timeline.edges[0]) || end === endOf(timeline);
  const title = `${name}, ${describeCycles(start, end)}${mayGoOn ? ' (the part in view)' : ''}`;
  if (span.keep !== undefined) {
    const keep = result.keeps[span.keep];
    const lines = ['waiting for a transfer', ...slotLines(span.slots), muted(nameOfKeep(keep))];
    return { ...hit, extent: { from: start, to: end }, source: keep.source, tooltip: [title, ...lines] };
  }
  return {
    ...hit,
    extent: { from: start, to: end },
    item: ranges,
    source: loop === undefined ? hit.source : outline.loops[loop].source,
    tooltip: [
      title,
      kind === 'item' ? `Item${ranges ? `: ${describeRanges(outline, ranges)}` : ''}` : slotMeanings[kind],
      stolenFrom !== undefined && `Stolen from ${nameOfPe(outline, { depth: pe.depth, row: stolenFrom })}`,
      ...slotLines(span.slots),
      ...(kind === 'item' ? timedKeepLines(subject, span.slots) : []),
      loop !== undefined && muted(`${nameOfLoop(outline, loop)}, line ${formatCount(outline.loops[loop].source.line)}`),
    ],
  };
}

/** Where slots of several causes lie together, the keeps that their stalls may come from. */
function timedKeepLines({ outline, result }: Subject, slots: readonly number[]): Child[] {
  const keeps = slots[slotClasses.indexOf('stall')] > 0 ? outline.memories.flatMap(({ timedKeeps }) => timedKeeps) : [];
  return keeps.map((keep) => muted(`Timed transfers: ${nameOfKeep(result.keeps[keep])}`));
}

function nameOfKeep({ tiles, memory, source }: KeepResult): string {
  return `keep ${tiles.map(({ tensor }) => tensor).join(', ')} in ${memory}, line ${formatCount(source.line)}`;
}

function memoryHit(scene: Scene, memory: number, cycle: number | undefined): Hit {
  const { outline, result } = scene.subject;
  const { name, keeps, source, timedKeeps } = outline.memories[memory];
  const note = muted(
    timedKeeps.length > 0
      ? 'This row shows the tiles in use. Waits for their transfers are stalls in the rows of the PEs.'
      : 'Transfers are not timed, so this row shows only what the memory holds.',
  );
  const hit = { cycle, source: keeps[0] ?? source, tooltip: [name, note] };
  const patch = memoryPatches(scene).find(({ from, to }) => cycle !== undefined && from < cycle + 1 && cycle < to);
  if (!patch || cycle === undefined) return hit;
  const { edges, heldBits, events } = patch.timeline;
  const bin = binAt(patch.timeline, cycle);
  const visits = events?.visits.filter((visit) => visit.memory === memory && visit.start <= cycle && cycle < visit.end);
  const last = visits?.at(-1);
  const instance = nameOfInstance(outline, memory, patch);
  return {
    cycle,
    extent: last ? { from: last.start, to: last.end } : { from: edges[bin], to: edges[bin + 1] },
    source: last ? result.keeps[last.keep].source : hit.source,
    tooltip: [
      `${name}${instance ? ` at ${instance}` : ''}, ${describeCycles(edges[bin], edges[bin + 1])}`,
      `Holds ${formatBits(heldBits[memory][bin])}${visits ? '' : ' (the most among the visits sampled)'}`,
      ...(visits ?? []).map(({ keep, start, end }) => {
        const tensors = result.keeps[keep].tiles.map(({ tensor }) => tensor).join(', ');
        return `keep ${tensors}: ${describeCycles(start, end)}`;
      }),
      note,
    ],
  };
}

function muted(text: string): HTMLElement {
  return element('span', { class: 'muted' }, text);
}
