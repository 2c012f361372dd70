import { formatEnergy } from '../../../language/format.js';
import type { Outline } from '../../../language/model/outline.js';
import type { WholeMapping } from '../../../language/model/preview.js';
import type { NetworkResult, Result } from '../../../language/model/result.js';
import { element, setChildren, type Child } from '../shared/dom.js';
import { legend } from '../shared/legend.js';
import { formatShort } from '../shared/ticks.js';
import type { Change, Table, View, ViewContext, ViewDefinition } from '../view.js';
import { BarChart, type Bar, type BarAxis } from './bar-chart.js';
import { energyBars, waterfallBars } from './bars.js';
import { figuresOf } from './figures.js';
import { headline } from './headline.js';
import { layerFigures, layerTable, type Sorting } from './layers.js';
import './overview.css';
import { roofline } from './roofline.js';
import { stageChart } from './stage-chart.js';
import { assumptionTable, stageTable } from './tables.js';

interface State {
  sorting?: Sorting;
}

class Overview implements View {
  private charts: BarChart[] = [];
  private readonly roofline = element('div');

  constructor(
    private readonly root: HTMLElement,
    private readonly context: ViewContext,
  ) {}

  update(changes: ReadonlySet<Change>): void {
    if (changes.has('subject')) this.draw();
    else if (changes.has('size')) this.drawRoofline();
    for (const chart of this.charts) chart.markCursor();
  }

  table(): Table {
    const { subject } = this.context;
    return subject.network
      ? layerFigures(subject.network, this.context.loadState<State>().sorting)
      : figuresOf(subject);
  }

  private draw(): void {
    const { root } = this;
    const { name, result, outline, network, stage, whole, assumptions = [] } = this.context.subject;
    const focused = root.querySelector<HTMLElement>(':focus')?.dataset.key;
    const { scrollTop } = root;
    this.charts = [];
    setChildren(
      root,
      ...(network ? this.networkParts(network) : []),
      (network || whole) && element('h1', {}, `${network ? 'Layer ' : ''}${name}${whole ? ', all stages' : ''}`),
      ...(whole ? this.wholeParts(whole) : []),
      stage && element('h1', {}, `Stage ${stage} by itself`),
      headline(result),
      element(
        'div',
        { class: 'sections' },
        this.waterfall(result, outline),
        this.energy(result, { ...outline, tensors: (whole ?? outline).tensors }),
        section('Roofline', this.roofline),
      ),
      assumptions.length > 0 && section('These figures rest on', assumptionTable(assumptions, this.context)),
    );
    this.drawRoofline();
    root.scrollTop = scrollTop;
    [...root.querySelectorAll<HTMLElement>('[data-key]')].find(({ dataset }) => dataset.key === focused)?.focus();
  }

  private networkParts(network: NetworkResult): Child[] {
    const { context } = this;
    const layers = layerTable(network, context.subject.name, context.loadState<State>().sorting, {
      sort: (sorting) => {
        context.saveState<State>({ sorting });
        this.update(new Set(['subject']));
      },
      choose: (layer) => context.show({ ...context.target, layer }),
    });
    const title = `${network.workload} on ${network.architecture}, all layers`;
    return [
      element('h1', {}, title),
      headline(network),
      this.waterfall(network),
      section('Layers: choose one for the other views', ...layers),
    ];
  }

  private wholeParts(whole: WholeMapping): Child[] {
    const { context } = this;
    const { result } = whole;
    return [
      headline(result),
      result.cycles > 0 && section('When each stage runs', ...stageChart(whole, context)),
      element(
        'div',
        { class: 'sections' },
        this.waterfall(result),
        this.energy(result, { ...context.subject.outline, tensors: whole.tensors, energy: whole.energy }),
      ),
      section('Each stage by itself: choose one for the other views', stageTable(whole, context)),
    ];
  }

  private waterfall(result: Result, outline?: Outline): HTMLElement {
    const axis = { most: result.units, title: 'products per cycle', format: formatShort };
    const content =
      result.cycles === 0 ? remark('It takes no cycles.') : this.chart(waterfallBars(result, outline), axis);
    return section('From peak to achieved throughput', content);
  }

  private energy(result: Result, outline: Outline): HTMLElement {
    const { bars, legend: items } = energyBars(result, outline);
    const title = 'Energy by part and tensor';
    if (bars.length === 0) return section(title, remark('Give the memories and units an energy to see this.'));
    const most = Math.max(...bars.flatMap(({ segments }) => segments.map(({ to }) => to)));
    return section(
      title,
      this.chart(bars, { most, title: '', format: (pj) => (pj === 0 ? '0' : formatEnergy(pj)) }),
      legend(items),
    );
  }

  private chart(bars: Bar[], axis: BarAxis): HTMLElement {
    const chart = new BarChart(bars, axis, this.context);
    this.charts.push(chart);
    return chart.element;
  }

  private drawRoofline(): void {
    const parts = roofline(this.context.subject.outline, Math.max(200, this.roofline.clientWidth), this.context);
    setChildren(
      this.roofline,
      ...parts,
      parts.length === 0 && remark('It needs effectual products and a memory with traffic.'),
    );
  }
}

function section(title: string, ...content: Child[]): HTMLElement {
  return element('section', { 'aria-label': title }, element('h2', {}, title), ...content);
}

function remark(text: string): HTMLElement {
  return element('p', { class: 'muted' }, text);
}

export const overviewView: ViewDefinition = {
  id: 'overview',
  title: 'Overview',
  spansLayers: true,
  create: (root, context) => new Overview(root, context),
};
