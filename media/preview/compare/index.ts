import { formatCount } from '../../../language/format.js';
import type { Result } from '../../../language/model/result.js';
import { countOf, slotMeanings } from '../../../server/evaluation/describe.js';
import { button, choice, element, setChildren } from '../shared/dom.js';
import { Latest } from '../shared/latest.js';
import { swatch } from '../shared/legend.js';
import { slotColour } from '../shared/palette.js';
import { TimelinePlot, type PlotHost } from '../timeline/plot.js';
import { TimeScale } from '../timeline/time-scale.js';
import type {
  Change,
  CycleRange,
  Inspectable,
  Selection,
  Table,
  Target,
  View,
  ViewContext,
  ViewDefinition,
} from '../view.js';
import './compare.css';
import { cellsOf, differencesOf } from './differences.js';

interface State {
  other?: Target;
  zoom?: CycleRange;
}

const plotOptions = { nameWidth: 84, hidesMemories: true };

class Compare implements View {
  private readonly state: State;
  private readonly scale: TimeScale;
  private readonly opening = new Latest();
  private readonly toolbar = element('div', { class: 'toolbar no-export' });
  private readonly notice = element('p', { class: 'muted', role: 'status' });
  private readonly titles = [element('h2'), element('h2')];
  private readonly figures = element('div', { class: 'scroller' });
  private readonly body = element('div', { class: 'compared', hidden: true }, ...this.titles, this.figures);
  private plots: TimelinePlot[] = [];
  private other?: Inspectable & { target: Target };
  private offered = '';

  constructor(
    root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    this.state = context.loadState<State>();
    this.scale = new TimeScale(this.state.zoom);
    this.scale.listen(() => context.saveState<State>(Object.assign(this.state, { zoom: this.scale.zoom })));
    root.append(this.toolbar, this.notice, this.body);
  }

  update(changes: ReadonlySet<Change>): void {
    const offered = JSON.stringify(this.context.targets);
    const hasNewTargets = offered !== this.offered && !this.context.isStale;
    if (changes.has('subject') || hasNewTargets) {
      this.offered = offered;
      // Figures of two versions of the file must not stand side by side.
      void this.open(changes.has('subject'));
    }
    for (const plot of this.plots) plot.update(changes);
  }

  table(): Table {
    const { other, context } = this;
    const rows = other ? differencesOf(context.subject.result, other.subject.result) : [];
    return {
      columns: ['figure', 'unit', labelOf(context.target), other ? labelOf(other.target) : ''],
      rows: rows.map(({ label, unit, values }) => [label, unit, ...values]),
    };
  }

  dispose(): void {
    this.closePlots();
  }

  private async open(isOutdated: boolean): Promise<void> {
    const { context, state } = this;
    const choices = context.targets.filter((target) => labelOf(target) !== labelOf(context.target));
    const alike = choices.filter(
      ({ name, layer, point }) =>
        (name !== context.target.name || point !== context.target.point) && layer === context.target.layer,
    );
    const target = state.other ?? alike.find(({ stage }) => stage === context.target.stage) ?? alike[0] ?? choices[0];
    const isListed = choices.some((each) => target && labelOf(each) === labelOf(target));
    this.offer(target && !isListed ? [...choices, target] : choices, target);
    if (!target) return this.say('There is no second mapping with figures in this file to compare with.');
    if (!isOutdated && this.other && labelOf(this.other.target) === labelOf(target)) return;
    const reply = await context.open(target, this.opening.next());
    if (reply.status === 'unavailable') this.say(reply.message);
    if (reply.status !== 'answered') return;
    const { name, stage, point } = reply.answer.subject;
    this.other = {
      ...reply.answer,
      target: { name: target.name, layer: target.layer && name, stage, point: point?.label },
    };
    this.draw(this.other);
  }

  private offer(choices: Target[], chosen: Target | undefined): void {
    const { scale } = this;
    const labels = choices.map(labelOf);
    const hadFocus = this.toolbar.querySelector('select:focus');
    const list = choice(
      'Compare with',
      labels.map((text) => ({ value: text, text })),
      chosen ? labelOf(chosen) : '',
      (label) => {
        this.context.saveState<State>(Object.assign(this.state, { other: choices[labels.indexOf(label)] }));
        void this.open(false);
      },
    );
    const zooms = [button('−', () => scale.zoomBy(2), 'Zoom out'), button('+', () => scale.zoomBy(0.5), 'Zoom in')];
    setChildren(
      this.toolbar,
      'Compare with',
      list,
      ...zooms,
      button('Whole run', () => scale.show()),
    );
    this.toolbar.hidden = !chosen;
    if (hadFocus) list.focus();
  }

  private say(text: string): void {
    this.closePlots();
    this.other = undefined;
    Object.assign(this.notice, { textContent: text, hidden: false });
    this.body.hidden = true;
  }

  private draw(other: Inspectable & { target: Target }): void {
    const { context, scale } = this;
    const [first, second] = [context.subject.result, other.subject.result];
    const names = [context.target, other.target].map(labelOf);
    const arrangements = this.plots.map(({ arrangement }) => arrangement);
    this.closePlots();
    [this.notice.hidden, this.body.hidden] = [true, false];
    scale.total = Math.max(first.cycles, second.cycles);
    // The two may have different clocks.
    const times =
      first.seconds !== undefined && second.seconds !== undefined
        ? [first.seconds, second.seconds]
        : [first.cycles, second.cycles];
    const longest = Math.max(...times);
    this.plots = [context, this.hostOf(other)].map((host, at) => {
      const plot = new TimelinePlot(host, scale, { ...plotOptions, arrangement: arrangements[at] });
      const { cycles } = host.subject.result;
      const gain = times[at] > 0 && times[at] < longest && `, ${formatCount(longest / times[at])}× as fast`;
      const name = Object.assign(
        button(names[at], () => context.reveal(host.subject.outline.source)),
        { className: 'link' },
      );
      setChildren(this.titles[at], name, element('span', { class: 'muted' }, ` ${countOf(cycles, 'cycle')}`, gain));
      this.titles[at].after(plot.element);
      plot.update(new Set(['subject']));
      return plot;
    });
    const wholes = this.wholesOf(other);
    setChildren(
      this.figures,
      differenceTable('Differences', names, [first, second]),
      wholes && element('h2', {}, 'The whole mappings'),
      wholes && differenceTable('Differences of the whole mappings', wholes.names, wholes.results),
    );
  }

  /** Only where a side is a stage, and the two are not of one mapping. */
  private wholesOf(other: Inspectable & { target: Target }): { names: string[]; results: Result[] } | undefined {
    const sides = [this.context, other];
    const names = sides.map(({ target }) => labelOf({ ...target, stage: undefined }));
    if (names[0] === names[1] || sides.every(({ subject }) => !subject.whole)) return undefined;
    return { names, results: sides.map(({ subject }) => (subject.whole ?? subject).result) };
  }

  private hostOf(other: Inspectable): PlotHost {
    // Its PEs and loops are not those of the shared selection.
    const selection: Selection = {};
    const select = (change: Selection): void => {
      Object.assign(selection, change);
      this.plots[1]?.update(new Set(['selection']));
    };
    return { ...other, selection, select, reveal: this.context.reveal };
  }

  private closePlots(): void {
    for (const plot of this.plots.splice(0)) {
      plot.dispose();
      plot.element.remove();
    }
  }
}

function differenceTable(title: string, names: string[], [first, second]: Result[]): HTMLElement {
  const headers = ['', ...names, 'Difference', 'Change'].map((name) => element('th', { scope: 'col' }, name));
  const rows = differencesOf(first, second).map((row) => {
    const { label, slotClass } = row;
    const header = element(
      'th',
      { scope: 'row', title: slotClass && slotMeanings[slotClass] },
      slotClass && swatch(slotColour(slotClass)),
      label,
    );
    return element('tr', {}, header, ...cellsOf(row).map((text) => element('td', {}, text)));
  });
  const parts = [element('thead', {}, element('tr', {}, ...headers)), element('tbody', {}, ...rows)];
  return element('table', { class: 'figures', 'aria-label': title }, ...parts);
}

function labelOf({ name, point, layer, stage }: Target): string {
  return `${name}${point ? ` (${point})` : ''}${layer ? `: ${layer}` : ''}${stage ? `, stage ${stage}` : ''}`;
}

export const compareView: ViewDefinition = {
  id: 'compare',
  title: 'Compare',
  create: (root, context) => new Compare(root, context),
};
