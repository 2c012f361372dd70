import { formatCount, formatList } from '../../../language/format.js';
import type { Snapshot } from '../../../language/model/inspection.js';
import { slotClasses } from '../../../language/model/result.js';
import { button, choice, element, setChildren, type Child } from '../shared/dom.js';
import { Latest } from '../shared/latest.js';
import { legend, slotLegend } from '../shared/legend.js';
import { seriesColour } from '../shared/palette.js';
import { Follower } from '../timeline/follower.js';
import { describeCycles, pesAt, rowAtDepth, unitOf } from '../timeline/pes.js';
import type { Change, CycleRange, Table, View, ViewContext, ViewDefinition } from '../view.js';
import { describeProbe, describeUsage } from './details.js';
import { ramp } from './draw.js';
import { arraysOf, declaredUnits } from './floorplan.js';
import './pe-array.css';
import { heldCycles, Player } from './player.js';
import { Stage } from './stage.js';
import { fetchUsage, type Usage } from './usage.js';

interface State {
  colouring: 'state' | 'utilisation';
  /** `all`, `none`, or `of` and a tensor's name. */
  multicasts: string;
  speed: number;
}

const mostUnits = 2 ** 18;
/** More would hide the units, so then only those of the selected PE are drawn. */
const mostMulticasts = 256;

class PeArrayView implements View {
  private readonly state: State;
  private readonly stage: Stage;
  private readonly player: Player;
  private readonly snapshots: Follower<'snapshot'>;
  private readonly probes: Follower<'probe'>;
  private readonly usageQuestion = new Latest();
  private usage?: { range: CycleRange; answer?: Usage; problem?: string };
  private readonly toolbar = element('div', { class: 'toolbar no-export' });
  private readonly caption = element('div', { class: 'pe-caption' });
  private readonly legend = element('div', { class: 'pe-legend' });
  private readonly details = element('aside', { class: 'pe-details', 'aria-label': 'Selected PE' });
  private readonly figure: HTMLElement;
  private readonly page: HTMLElement;

  constructor(
    private readonly root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    this.state = { colouring: 'state', multicasts: 'all', speed: 4, ...context.loadState<State>() };
    this.stage = new Stage(context);
    this.snapshots = new Follower(context, () => this.showArray());
    this.probes = new Follower(context, () => this.onProbe());
    this.player = new Player(context, this.state.speed, {
      isWaiting: () => this.snapshots.isBusy,
      onSpeed: () => this.change({ speed: this.player.speed }),
    });
    this.stage.element.addEventListener('keydown', (event) => {
      if (this.state.colouring !== 'state' || ![' ', ',', '.'].includes(event.key)) return;
      event.preventDefault();
      if (event.key === ' ') this.player.toggle();
      else this.player.step(event.key === ',' ? -1 : 1);
    });
    this.figure = element('div', { class: 'pe-figure' }, this.caption, this.stage.element, this.legend);
    const body = element('div', { class: 'pe-body' }, this.figure, this.details);
    this.page = element('div', { class: 'pe-array' }, this.toolbar, this.player.element, body);
  }

  update(changes: ReadonlySet<Change>): void {
    if (changes.has('subject')) {
      this.snapshots.clear();
      this.probes.clear();
      this.usageQuestion.cancel();
      this.usage = undefined;
      const content = this.obstacle ? element('p', { class: 'muted' }, this.obstacle) : this.page;
      if (content.parentNode !== this.root) setChildren(this.root, content);
      this.showToolbar();
    }
    this.stage.update(changes);
    if (this.obstacle) this.player.pause();
    else this.refresh();
  }

  table(): Table {
    return this.stage.table();
  }

  picture(): Element {
    return this.obstacle ? this.root : this.figure;
  }

  dispose(): void {
    this.player.pause();
    this.stage.dispose();
  }

  /** Why there is no picture. */
  private get obstacle(): string | undefined {
    const { outline, result } = this.context.subject;
    if (result.cycles === 0) return 'This mapping takes no cycles, so the array does nothing.';
    const units = declaredUnits(outline);
    if (units <= mostUnits) return undefined;
    return `This array has ${formatCount(units)} units; at most ${formatCount(mostUnits)} can be drawn.`;
  }

  private change(change: Partial<State>): void {
    this.context.saveState(Object.assign(this.state, change));
    this.refresh();
  }

  private refresh(): void {
    const { selection, subject } = this.context;
    const { cycle } = this.player;
    const showsState = this.state.colouring === 'state';
    this.player.element.hidden = !showsState;
    this.player.update();
    this.snapshots.want(showsState ? { kind: 'snapshot', cycle } : undefined);
    this.probes.want(showsState && selection.pe ? { kind: 'probe', cycle, ...selection.pe } : undefined);
    if (!showsState) {
      this.player.pause();
      void this.wantUsage(selection.range ?? { from: 0, to: subject.result.cycles });
    }
    this.showArray();
    this.showDetails();
  }

  private async wantUsage(range: CycleRange): Promise<void> {
    if (this.usage?.range.from === range.from && this.usage.range.to === range.to) return;
    const usage: NonNullable<PeArrayView['usage']> = (this.usage = { range });
    usage.problem = await fetchUsage(this.context, range, this.usageQuestion.next(), (answer) => {
      usage.answer = answer;
      this.refresh();
    });
    if (usage.problem) this.showArray();
  }

  /** The selected item follows the PE, so that other views show its tiles. */
  private onProbe(): void {
    const { selection, subject } = this.context;
    const probe = this.probes.answer;
    this.showDetails();
    if (!probe || !selection.pe) return;
    const own = subject.outline.parallels[selection.pe.depth - 1];
    const item = probe.steps.findLast(({ loop }) => own === undefined || loop <= own)?.ranges;
    if (JSON.stringify(item) !== JSON.stringify(selection.item)) this.context.select({ item });
  }

  private showToolbar(): void {
    const { outline } = this.context.subject;
    const colourings = [
      { value: 'state', text: 'State in a cycle' },
      { value: 'utilisation', text: 'Utilisation over a range' },
    ];
    const multicasts = [
      { value: 'all', text: 'All multicasts' },
      ...outline.tensors.map(({ name }) => ({ value: `of ${name}`, text: `Multicasts of ${name}` })),
      { value: 'none', text: 'No multicasts' },
    ];
    if (!multicasts.some(({ value }) => value === this.state.multicasts)) this.state.multicasts = 'all';
    const showsState = this.state.colouring === 'state';
    const colouring = choice('Colour by', colourings, this.state.colouring, (value) => {
      this.change({ colouring: value === 'state' ? value : 'utilisation' });
      this.showToolbar();
      this.toolbar.querySelector('select')?.focus();
    });
    setChildren(
      this.toolbar,
      colouring,
      showsState &&
        outline.links.length > 0 &&
        choice('Multicasts', multicasts, this.state.multicasts, (value) => this.change({ multicasts: value })),
      !showsState && button('Whole run', () => this.context.select({ range: undefined })),
      button('In the timeline', () => this.context.showView('timeline')),
    );
  }

  private showArray(): void {
    const { outline } = this.context.subject;
    const declared = arraysOf(outline).map((axes) =>
      axes.map((axis) => `${outline.axes[axis].name}[${outline.axes[axis].size}]`).join(', '),
    );
    const showsState = this.state.colouring === 'state';
    const snapshot = showsState ? this.snapshots.last?.answer : undefined;
    const usage = showsState ? undefined : this.usage?.answer;
    const problem = showsState ? this.snapshots.last?.problem : this.usage?.problem;
    const chosen = this.state.multicasts;
    const multicasts = snapshot?.multicasts.filter(({ tensor }) => ['all', `of ${tensor}`].includes(chosen)) ?? [];
    const cycles = snapshot ? { from: snapshot.cycle, to: snapshot.cycle + 1 } : usage;
    const when = cycles && `${describeCycles(cycles.from, cycles.to)}${usage?.isComplete === false ? ' so far' : ''}`;
    const array = [...declared, unitOf(outline).name].join(' › ');
    setChildren(this.caption, element('b', {}, array), element('span', {}, problem ?? when ?? 'Simulating…'));
    this.stage.show(
      { snapshot, usage, multicasts: multicasts.length > mostMulticasts ? this.ofSelected(multicasts) : multicasts },
      `${array}, by ${this.state.colouring} in ${when ?? 'no cycle yet'}`,
    );
    this.stage.element.ariaBusy = String(showsState ? this.snapshots.isBusy : !usage?.isComplete && !problem);
    const hasUnused = declaredUnits(outline) > pesAt(outline, outline.parallels.length);
    setChildren(
      this.legend,
      ...(snapshot ? this.legendOf(snapshot, multicasts) : []),
      showsState && problem && describeHeld(heldCycles(this.context)),
      usage && rampLegend(),
      usage &&
        usage.depth < outline.parallels.length &&
        element('span', { class: 'muted' }, 'Over so many cycles, units show the mean of their PE.'),
      hasUnused && element('span', {}, element('span', { class: 'swatch pe-unused' }), 'on an unused axis'),
    );
  }

  private ofSelected(multicasts: Snapshot['multicasts']): Snapshot['multicasts'] {
    const {
      selection: { pe },
      subject: { outline },
    } = this.context;
    if (!pe) return [];
    return multicasts.filter(({ depth, pes }) => {
      const common = Math.min(depth, pe.depth);
      return pes.some((row) => rowAtDepth(outline, { depth, row }, common) === rowAtDepth(outline, pe, common));
    });
  }

  private legendOf(snapshot: Snapshot, multicasts: Snapshot['multicasts']): Child[] {
    const { outline } = this.context.subject;
    const counts = slotClasses.map((slotClass) =>
      slotClass === snapshot.unusedClass ? declaredUnits(outline) - snapshot.classes.length : 0,
    );
    for (const slotClass of snapshot.classes) counts[slotClass]++;
    const buses = outline.tensors.flatMap(({ name, isOutput }, place) =>
      multicasts.some(({ tensor }) => tensor === name)
        ? { colour: seriesColour(place), label: `${isOutput ? 'reduction' : 'multicast'} of ${name}` }
        : [],
    );
    return [
      slotLegend(counts),
      buses.length > 0 && element('span', { class: 'pe-buses' }, legend(buses)),
      multicasts.length > mostMulticasts && element('span', { class: 'muted' }, '(drawn for the selected PE only)'),
      snapshot.steals.length > 0 && element('span', {}, '⟶ stolen item'),
    ];
  }

  private showDetails(): void {
    const { selection, subject } = this.context;
    const { last } = this.probes;
    const { pe } = selection;
    const usage = this.usage?.answer;
    const hint = (text: string): void => setChildren(this.details, element('p', { class: 'muted' }, text));
    if (this.state.colouring === 'state') {
      if (!pe) hint('Select a PE to see its item, index ranges, operands and tiles.');
      else if (!last?.answer) hint(last?.problem ?? 'Simulating…');
      else setChildren(this.details, ...describeProbe(this.context, last.query, last.query.cycle, last.answer));
      return;
    }
    if (!pe || !usage) return hint('Select a PE to see its slots. To choose cycles, drag along the timeline’s axis.');
    const lines = describeUsage(subject.outline, usage, pe);
    setChildren(this.details, ...lines.map((line, place) => line && element(place === 0 ? 'h2' : 'div', {}, line)));
  }
}

function describeHeld(cycles: number[]): Child {
  const starts = cycles.filter((cycle, at) => cycles[at - 1] !== cycle - 1);
  const lasts = cycles.filter((cycle, at) => cycles[at + 1] !== cycle + 1);
  const stretches = starts.map((from, at) => describeCycles(from, lasts[at] + 1));
  return stretches.length > 0 && `This report holds the states of ${formatList(stretches)}.`;
}

function rampLegend(): HTMLElement {
  const strips = element('span', { class: 'pe-ramp' });
  // Strips, since an exported picture keeps plain colours only.
  for (let percent = 0; percent <= 100; percent += 4)
    strips.appendChild(element('span')).style.background = ramp[percent];
  return element(
    'span',
    { role: 'img', 'aria-label': 'Legend: dark is idle, bright is busy' },
    'Utilisation 0%',
    strips,
    '100%',
  );
}

export const peArrayView: ViewDefinition = {
  id: 'pe-array',
  title: 'PE array',
  create: (root, context) => new PeArrayView(root, context),
};
