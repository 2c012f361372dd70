import { formatCount, formatList } from '../../../language/format.js';
import type { SweepRow, SweepState, SweepTable } from '../../../language/model/sweep-table.js';
import { combinationCount } from '../../../language/model/sweep.js';
import { button, element, setChildren } from '../shared/dom.js';
import { hideTooltip } from '../shared/tooltip.js';
import type { Table, View } from '../view.js';
import { choicesOf, type Choices, type Wishes } from './choices.js';
import { heatMap } from './heat-map.js';
import { linePlot } from './line-plot.js';
import { paretoPlot } from './pareto-plot.js';
import { pointTable } from './point-table.js';
import './sweep.css';
import { plotControls } from './toolbar.js';
import { exportedTable } from './words.js';

const plots = { line: linePlot, 'heat-map': heatMap, pareto: paretoPlot };

/** Read its fields afresh in each `update`. */
export interface SweepContext {
  readonly sweep?: SweepState;
  readonly table?: SweepTable;
  /** The source has moved on from the table. */
  readonly isStale: boolean;
  run(): void;
  cancel(): void;
  open(point: string): void;
  loadState(): Partial<Wishes>;
  saveState(state: Partial<Wishes>): void;
}

/** The plots of a sweep. Unlike the other views, it has no single mapping for its subject. */
export class SweepView implements View {
  private readonly runner = button('Run', () =>
    this.context.sweep?.status === 'running' ? this.context.cancel() : this.context.run(),
  );
  private readonly progress = element('progress', { 'aria-label': 'Progress' });
  private readonly controls = element('span', { class: 'plot-controls' });
  private readonly figure = element('figure');
  private readonly points = element('div', { class: 'point-list' });
  private wishes: Partial<Wishes>;
  private drawn?: { table?: SweepTable; width: number; height: number; wishes: object };
  private offered = '';

  constructor(
    private readonly root: HTMLElement,
    private readonly context: SweepContext,
  ) {
    this.wishes = context.loadState();
    const run = element('span', { class: 'field' }, this.runner, this.progress);
    root.append(element('div', { class: 'toolbar no-export' }, run, this.controls), this.figure, this.points);
  }

  update(): void {
    const { sweep, isStale } = this.context;
    const isRunning = sweep?.status === 'running';
    this.runner.textContent = isRunning ? 'Cancel' : sweep?.status === 'cancelled' ? 'Resume' : 'Run';
    this.runner.disabled = !sweep || sweep.status === 'broken' || sweep.status === 'checking';
    this.runner.parentElement?.toggleAttribute('hidden', sweep?.status === 'done');
    this.progress.hidden = !isRunning;
    Object.assign(this.progress, { max: sweep?.total || 1, value: sweep?.done ?? 0 });
    for (const part of [this.figure, this.points]) part.classList.toggle('stale', isStale);
    const focused = document.activeElement?.getAttribute('data-key');
    this.draw();
    if (!focused || this.root.contains(document.activeElement)) return;
    this.root.querySelector<HTMLElement>(`[data-key="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
  }

  table(): Table {
    return this.context.table ? exportedTable(this.context.table) : { columns: [], rows: [] };
  }

  picture(): Element {
    return this.figure.querySelector('svg') ? this.figure : this.points;
  }

  private draw(): void {
    const { wishes, drawn } = this;
    const { table } = this.context;
    const [width, height] = [this.figure.clientWidth, Math.max(220, Math.min(440, this.root.clientHeight - 170))];
    if (drawn && drawn.table === table && drawn.wishes === wishes && drawn.width === width && drawn.height === height) {
      return;
    }
    this.drawn = { table, width, height, wishes };
    hideTooltip();
    if (!table) {
      const hint = 'A sweep runs only when you ask. Its points are drawn as they come.';
      setChildren(this.figure, element('p', { class: 'muted' }, hint));
      this.offered = '';
      return [this.controls, this.points].forEach((part) => part.replaceChildren());
    }
    const choices = choicesOf(table, wishes);
    // An open list would close if it were replaced while points come in.
    const offered = JSON.stringify([table.parameters, table.figures, wishes]);
    if (offered !== this.offered) {
      setChildren(this.controls, ...plotControls(table, choices, wishes, (change) => this.wish(change)));
    }
    this.offered = offered;
    const size = { width: Math.max(200, width), height };
    const plot = { table, choices, size, chosen: wishes.point, open: (row: SweepRow) => this.open(row) };
    const caption = element('figcaption', { class: 'muted' }, captionOf(table, choices));
    setChildren(this.figure, ...(choices.kinds.length > 0 ? plots[choices.kind](plot) : []), caption);
    setChildren(this.points, ...pointTable(plot));
  }

  private wish(change: Partial<Wishes>): void {
    this.wishes = { ...this.wishes, ...change };
    this.context.saveState(this.wishes);
    this.update();
  }

  private open({ point }: SweepRow): void {
    this.context.saveState({ ...this.wishes, point });
    this.context.open(point);
  }
}

/** What an exported picture would not otherwise say. */
function captionOf({ parameters, repeats, rows }: SweepTable, { kind, held }: Choices): string {
  const settings = held.map(({ parameter, value }) => {
    const { name, values } = parameters[parameter];
    return `${name} = ${values[value].text}`;
  });
  const bars = kind === 'heat-map' ? '' : ', ± one standard deviation';
  const total = combinationCount(parameters);
  return [
    rows.length < total && `Only ${formatCount(rows.length)} of the ${formatCount(total)} points have been run.`,
    kind !== 'pareto' && settings.length > 0 && `At ${settings.join(', ')}.`,
    repeats.count > 1 && `Means of ${repeats.count} runs over ${formatList(repeats.over)}${bars}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
