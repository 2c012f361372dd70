import type { SourceRange } from '../../../language/model/source.js';
import { describeBottleneck } from '../../../server/evaluation/describe.js';
import { isUnderCursor } from '../shared/cursor.js';
import { button, element, setChildren, svg } from '../shared/dom.js';
import { Latest } from '../shared/latest.js';
import { legend } from '../shared/legend.js';
import { hideTooltip } from '../shared/tooltip.js';
import type { Change, Table, View, ViewContext, ViewDefinition } from '../view.js';
import './architecture.css';
import { drawBox, sizeOf, type Box, type BoxActions } from './boxes.js';
import { labelOf } from './labels.js';
import { graphOf, layOut, type Layout } from './layout.js';
import { bottleneckParts, boxesOf, everyPart, partsOf, wiresOf, type Wire } from './parts.js';
import { tensorColour, trafficCsv, trafficTable } from './traffic-table.js';
import { drawWire, labelSizeOf, thicknessScale } from './wires.js';

interface State {
  collapsed: string[];
  /** Absent while the diagram fits the width. */
  zoom?: number;
}

/** Below the least, text cannot be read, so a fitted diagram scrolls instead. */
const fittedZooms = { least: 0.7, most: 1.15 };
const zoomStep = 1.25;

export const architectureView: ViewDefinition = {
  id: 'architecture',
  title: 'Architecture',
  create: (root, context) => new ArchitectureView(root, context),
};

class ArchitectureView implements View {
  private readonly state: State;
  private readonly summary = element('span', { class: 'summary' });
  private readonly diagram = svg('svg', { role: 'group', 'aria-label': 'Diagram', height: 0 });
  private readonly message = element('p', { class: 'muted' }, 'Laying out…');
  private readonly scroller = element('div', { class: 'diagram' }, this.message, this.diagram);
  private readonly key = element('div', { class: 'key' });
  private readonly figure = element('figure', {}, this.scroller, this.key);
  private readonly traffic = element('div', { class: 'links' });
  private readonly latest = new Latest();
  /** Most edits change only figures, and need no new layout. */
  private laid?: { graph: string; layout: Layout };
  private marks: { element: Element; sources: SourceRange[] }[] = [];

  constructor(
    private readonly root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    this.state = { collapsed: [], ...context.loadState<State>() };
    const zooms: Record<string, (() => void) | undefined> = {
      '-': () => this.zoomTo(this.zoom / zoomStep),
      '+': () => this.zoomTo(this.zoom * zoomStep),
      '0': () => this.zoomTo(undefined),
    };
    const press = (key: string) => () => zooms[key]?.();
    const buttons = [
      button('−', press('-'), 'Zoom out'),
      button('+', press('+'), 'Zoom in'),
      button('Fit', press('0')),
    ];
    root.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
      if (!ctrlKey && !metaKey) zooms[key === '=' ? '+' : key]?.();
    });
    root.append(
      element('div', { class: 'toolbar' }, this.summary, ...buttons),
      element('div', { class: 'columns' }, this.figure, this.traffic),
    );
  }

  update(changes: ReadonlySet<Change>): void {
    if (changes.has('subject') || changes.has('theme')) void this.draw();
    if (changes.has('size')) this.resize();
    this.markSelection();
  }

  table(): Table {
    return trafficCsv(this.context.subject);
  }

  picture(): Element {
    return this.figure;
  }

  dispose(): void {
    this.latest.cancel();
  }

  private get zoom(): number {
    const fitted = this.scroller.clientWidth / (this.laid?.layout.width ?? 1);
    return this.state.zoom ?? Math.max(fittedZooms.least, Math.min(fitted, fittedZooms.most));
  }

  private async draw(): Promise<void> {
    const signal = this.latest.next();
    const { subject } = this.context;
    const { outline, result } = subject;
    const parts = partsOf(outline);
    const collapsed = new Set(this.state.collapsed);
    const shownIn = boxesOf(parts, collapsed);
    const limiting = bottleneckParts(outline, parts, result.bottleneck).map((id) => shownIn.get(id));
    const bottleneck = result.cycles > 0 ? describeBottleneck(result.bottleneck) : undefined;
    const boxOf = (part: Box['part']): Box => ({
      part,
      label: labelOf(part, subject),
      isCollapsed: collapsed.has(part.id),
      bottleneck: limiting.includes(part.id) ? bottleneck : undefined,
    });
    const wires = wiresOf(outline.links, shownIn);
    const graph = graphOf(parts, wires, collapsed, {
      ofPart: (part) => sizeOf(boxOf(part)),
      ofLabel: ({ link }) => labelSizeOf(link),
    });
    this.drawFigures(bottleneck);
    const text = JSON.stringify(graph);
    try {
      const layout = this.laid?.graph === text ? this.laid.layout : await layOut(graph);
      if (signal.aborted) return;
      this.laid = { graph: text, layout };
      this.message.hidden = true;
      this.drawDiagram(layout, everyPart(parts).map(boxOf), wires);
    } catch (error) {
      if (signal.aborted) return;
      this.message.hidden = false;
      this.message.textContent = `The diagram could not be laid out: ${error instanceof Error ? error.message : error}`;
      this.diagram.replaceChildren();
    }
  }

  private drawFigures(bottleneck: string | undefined): void {
    const { context } = this;
    const { outline, result } = context.subject;
    const { links, tensors } = outline;
    setChildren(this.summary, element('b', {}, result.architecture), bottleneck && ` · bottleneck: ${bottleneck}`);
    const moved = tensors.filter(({ name }) => links.some(({ tensor }) => tensor === name));
    const note =
      links.length > 0
        ? 'Traffic is counted at the upper memory, over all instances. ' +
          'Width goes by its square root. Arrows up are updates.'
        : 'No memory keeps a tensor, so only time is modelled.';
    setChildren(
      this.key,
      moved.length > 0 && legend(moved.map(({ name }) => ({ colour: tensorColour(outline, name), label: name }))),
      element('p', { class: 'muted' }, note),
    );
    this.traffic.hidden = links.length === 0;
    setChildren(
      this.traffic,
      trafficTable(outline, ({ source }) => context.reveal(source)),
    );
  }

  private drawDiagram(layout: Layout, boxes: Box[], wires: Wire[]): void {
    const { context, diagram } = this;
    const { outline } = context.subject;
    const actions: BoxActions = {
      reveal: ({ label }) => context.reveal(label.sources[0]),
      toggle: (id) => void this.toggle(id),
    };
    const shown = boxes.flatMap((box) => {
      const place = layout.boxes.get(box.part.id);
      if (!place) return [];
      const inside = box.isCollapsed ? everyPart([box.part]) : [box.part];
      const sources = boxes.flatMap(({ part, label }) => (inside.includes(part) ? label.sources : []));
      return [{ element: drawBox(box, place, actions), sources }];
    });
    const thicknessOf = thicknessScale(outline.links);
    const drawn = wires.map(({ link }, at) => {
      const style = { colour: tensorColour(outline, link.tensor), thickness: thicknessOf(link.bits) };
      return { ...drawWire(link, layout.routes[at], style, () => context.reveal(link.source)), sources: [link.source] };
    });
    this.marks = [...shown, ...drawn.map(({ label, sources }) => ({ element: label, sources }))];
    hideTooltip();
    diagram.setAttribute('viewBox', `0 0 ${layout.width} ${layout.height}`);
    diagram.replaceChildren(
      ...shown.map((box) => box.element),
      ...drawn.map(({ line }) => line),
      ...drawn.map(({ label }) => label),
    );
    this.resize();
    this.markSelection();
  }

  private async toggle(id: string): Promise<void> {
    const { collapsed } = this.state;
    this.state.collapsed = collapsed.includes(id) ? collapsed.filter((other) => other !== id) : [...collapsed, id];
    this.context.saveState(this.state);
    await this.draw();
    this.root.querySelector<SVGElement>(`[data-part="${CSS.escape(id)}"] .toggle`)?.focus();
  }

  private zoomTo(zoom: number | undefined): void {
    this.state.zoom = zoom && Math.max(0.25, Math.min(zoom, 3));
    this.context.saveState(this.state);
    this.resize();
  }

  private resize(): void {
    if (!this.laid) return;
    const { zoom } = this;
    this.diagram.setAttribute('width', String(Math.floor(this.laid.layout.width * zoom)));
    this.diagram.setAttribute('height', String(Math.floor(this.laid.layout.height * zoom)));
  }

  /** A `parallel` lights its array, and a `keep` its memory and the traffic that fills it. */
  private markSelection(): void {
    const { selection, subject } = this.context;
    const loop = selection.loop === undefined ? undefined : subject.outline.loops[selection.loop].source;
    const underCursor = this.marks.filter(({ sources }) => sources.some((source) => isUnderCursor(source, selection)));
    for (const mark of this.marks) {
      const isLit =
        underCursor.length > 0 ? underCursor.includes(mark) : loop !== undefined && mark.sources.includes(loop);
      mark.element.classList.toggle('lit', isLit);
    }
  }
}
