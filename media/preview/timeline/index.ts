import { formatCount, formatList, formatPercent } from '../../../language/format.js';
import { slotClasses } from '../../../language/model/result.js';
import { button, choice, element, setChildren } from '../shared/dom.js';
import { Latest } from '../shared/latest.js';
import { slotLegend } from '../shared/legend.js';
import type { Change, CycleRange, Table, View, ViewContext, ViewDefinition } from '../view.js';
import { Minimap, minimapNeed } from './minimap.js';
import { axesAt, describeCycles, describeRanges, nameOfPe, unitOf } from './pes.js';
import { TimelinePlot, type Arrangement } from './plot.js';
import { TimeScale } from './time-scale.js';
import './timeline.css';

interface State {
  zoom: CycleRange;
  arrangement: Arrangement;
  /** The selection when the view was last open. The view moves to what another has selected since. */
  range: CycleRange;
  cycle: number;
}

const keys =
  'Drag or ← → to pan. Ctrl and the wheel, or + and −, to zoom; 0 for the whole run; double-click to fit an item. ' +
  '↑ ↓ choose a PE, Space opens it, Enter shows its line. Comma and full stop step a cycle. ' +
  'Drag along the axis to select cycles.';

class TimelineView implements View {
  private readonly scale: TimeScale;
  private readonly plot: TimelinePlot;
  private readonly minimap: Minimap;
  private readonly worstRound = new Latest();
  private readonly toolbar = element('div', { class: 'toolbar no-export' });
  private readonly place = element('span', { class: 'muted timeline-place' });
  private readonly legend = element('div', { class: 'timeline-legend' });
  private readonly notes = element('div', { class: 'muted timeline-notes' });
  private readonly status = element('div', { class: 'timeline-status no-export', role: 'status' });
  private readonly empty = element('p', { class: 'muted' }, 'This mapping takes no cycles, so there is no timeline.');
  private readonly page: HTMLElement;
  /** Said about the worst round, until the selection moves on. */
  private remark?: { text: string; range?: CycleRange; cycle?: number };
  private saveTimer?: ReturnType<typeof setTimeout>;

  constructor(
    root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    const state = context.loadState<State>();
    this.scale = new TimeScale(state.zoom);
    this.scale.total = context.subject.result.cycles;
    this.plot = new TimelinePlot(context, this.scale, {
      arrangement: state.arrangement,
      extraNeeds: () => [minimapNeed(this.scale.total)],
      onPaint: () => this.afterPaint(),
    });
    this.minimap = new Minimap(this.plot);
    const { range, cycle, pe } = context.selection;
    if (range && !isSameRange(range, state.range)) this.scale.fit(range);
    else if (cycle !== undefined && cycle !== state.cycle) this.scale.bringIntoView(cycle);
    if (pe) this.plot.scrollTo(pe);
    const parts = [this.toolbar, this.minimap.element, this.plot.element, this.empty, this.status];
    this.page = root.appendChild(element('div', { class: 'timeline' }, ...parts, this.legend, this.notes));
  }

  update(changes: ReadonlySet<Change>): void {
    const { cycles } = this.context.subject.result;
    if (changes.has('subject')) {
      this.scale.total = cycles;
      this.remark = undefined;
      for (const part of this.page.children) part.toggleAttribute('hidden', (part === this.empty) !== (cycles === 0));
    }
    this.plot.update(changes);
    if (changes.has('subject')) this.describeSubject();
  }

  table(): Table {
    return this.plot.table();
  }

  dispose(): void {
    this.save();
    this.plot.dispose();
    this.minimap.dispose();
  }

  private describeSubject(): void {
    const { scale, plot } = this;
    const { outline, result } = this.context.subject;
    const depths = outline.parallels.map((_, place) => {
      const names = axesAt(outline, place + 1).map((axis) => outline.axes[axis].name);
      return { value: String(place + 1), text: `Rows: ${names.join(' × ')}` };
    });
    setChildren(
      this.toolbar,
      button('−', () => scale.zoomBy(2), 'Zoom out'),
      button('+', () => scale.zoomBy(0.5), 'Zoom in'),
      button('Whole run', () => scale.show()),
      depths.length > 0 && button('Worst round', () => void this.goToWorstRound(), 'Go to the worst round'),
      depths.length > 1 && choice('Rows', depths, String(plot.depth), (depth) => plot.arrange({ depth: +depth })),
      button('▁', () => plot.scaleRows(0.5), 'Thinner rows'),
      button('▆', () => plot.scaleRows(2), 'Taller rows'),
      this.place,
    );
    setChildren(
      this.legend,
      element('span', { class: 'muted' }, 'Slots of the whole run:'),
      slotLegend(slotClasses.map((slotClass) => result.slots[slotClass])),
      depths.length > 0 && element('span', {}, element('span', { class: 'timeline-barrier' }), 'barrier'),
      outline.loops.some(({ policy }) => policy?.startsWith('steal')) &&
        element('span', {}, element('span', { class: 'timeline-steal' }), 'stolen item'),
    );
    const unused = unitOf(outline).axes.filter((axis) => !outline.axes[axis].isUsed && outline.axes[axis].size > 1);
    const names = formatList(unused.map((axis) => outline.axes[axis].name));
    const isTimed = outline.memories.some(({ timedKeeps }) => timedKeeps.length > 0);
    const transfers = isTimed ? 'Waits for buffered tiles are stalls, and' : 'Transfers are not timed, so';
    setChildren(
      this.notes,
      outline.memories.length > 0 && `${transfers} a memory’s row shows what it holds. `,
      result.cycles > result.schedule_cycles && 'The wait for bandwidth is drawn after the schedule. ',
      unused.length > 0 && `No loop uses ${names}: the units that this leaves idle are in no row.`,
    );
  }

  private async goToWorstRound(): Promise<void> {
    const { context } = this;
    const [loop] = context.subject.outline.parallels;
    this.say('Looking for the worst round…');
    const reply = await context.ask({ kind: 'balance', loop }, this.worstRound.next());
    if (reply.status === 'cancelled') return;
    if (reply.status === 'unavailable') return this.say(reply.message);
    const { worst, rounds, isComplete } = reply.answer;
    if (!worst) {
      const hasSlack = context.subject.outline.loops[loop].slack;
      return this.say(hasSlack ? 'Under slack the rounds overlap, so none is the worst.' : 'No round loses a cycle.');
    }
    const range = { from: worst.start, to: worst.end };
    this.scale.fit(range);
    context.select({ range });
    const among = `${isComplete ? '' : 'the first '}${formatCount(rounds)}`;
    const cost = `${formatPercent(worst.overhead)} longer than its mean work`;
    this.say(`The worst round of ${among}: ${describeCycles(range.from, range.to)}, ${cost}.`);
  }

  private say(text: string): void {
    const { range, cycle } = this.context.selection;
    this.remark = { text, range, cycle };
    this.describeSelection();
  }

  private afterPaint(): void {
    const { from, to } = this.scale.range;
    const place = `${describeCycles(Math.floor(from), Math.ceil(to))} of ${formatCount(this.scale.total)}`;
    setText(this.place, place);
    this.minimap.redraw();
    this.describeSelection();
    clearTimeout(this.saveTimer);
    this.saveTimer = setTimeout(() => this.save(), 150);
  }

  private describeSelection(): void {
    const { cycle, pe, range } = this.context.selection;
    const { outline } = this.context.subject;
    const { probe, windows } = this.plot;
    if (!isSameRange(range, this.remark?.range) || cycle !== this.remark?.cycle) this.remark = undefined;
    const loop = pe && outline.parallels[pe.depth - 1];
    const item = cycle === undefined ? undefined : probe?.steps.find((step) => step.loop === loop);
    const facts = [
      pe && nameOfPe(outline, pe),
      cycle !== undefined && describeCycles(cycle, cycle + 1),
      item && `item ${describeRanges(outline, item.ranges)} in ${describeCycles(item.start, item.end)}`,
      pe && cycle !== undefined && !item && probe?.slotClass,
      range && `${describeCycles(range.from, range.to)} selected`,
    ];
    const text = windows.problem ?? this.remark?.text ?? facts.filter(Boolean).join(' · ');
    const opening = this.plot.depth < outline.parallels.length ? ', click a name to open a PE' : '';
    setText(this.status, text || `Drag to pan, Ctrl + wheel to zoom${opening}.`);
    this.status.classList.toggle('muted', !text);
    this.status.title = text || keys;
  }

  private save(): void {
    clearTimeout(this.saveTimer);
    const { range, cycle } = this.context.selection;
    this.context.saveState<Partial<State>>({ zoom: this.scale.zoom, arrangement: this.plot.arrangement, range, cycle });
  }
}

function isSameRange(one: CycleRange | undefined, other: CycleRange | undefined): boolean {
  return one?.from === other?.from && one?.to === other?.to;
}

/** Screen readers repeat a status whenever its text is replaced. */
function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

export const timelineView: ViewDefinition = {
  id: 'timeline',
  title: 'Timeline',
  create: (root, context) => new TimelineView(root, context),
};
