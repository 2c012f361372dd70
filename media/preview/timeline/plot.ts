import type { Probe } from '../../../language/model/inspection.js';
import { slotClasses } from '../../../language/model/result.js';
import { Canvas } from '../shared/canvas.js';
import { element } from '../shared/dom.js';
import { hideTooltip } from '../shared/tooltip.js';
import type { Change, Table, ViewContext } from '../view.js';
import { drawTimeline, indent } from './draw.js';
import { Follower } from './follower.js';
import { listenToKeys, listenToPointer } from './gestures.js';
import { Layout, rowHeights } from './layout.js';
import { describeCycles, nameOfPe, pesAt, sourceAt, type Pe } from './pes.js';
import './plot.css';
import { Raster } from './raster.js';
import { Rows } from './rows.js';
import { readColours, type Scene } from './scene.js';
import type { TimeScale } from './time-scale.js';
import { binAt, slotsOf, Windows, type Need } from './windows.js';

/** A `ViewContext` will do. The fields are read afresh in each `update`. */
export type PlotHost = Pick<ViewContext, 'subject' | 'selection' | 'select' | 'ask' | 'reveal'>;

/** How the rows are arranged; plain JSON. */
export interface Arrangement {
  /** The PEs of this many outermost `parallel` loops have a row each; 1 by default. */
  depth?: number;
  opened?: Pe[];
  rowHeight?: number;
  scrollTop?: number;
}

export interface PlotOptions {
  arrangement?: Arrangement;
  /** The width of the column of names. Give plots on one scale the same, so that their cycles line up. */
  nameWidth?: number;
  hidesMemories?: boolean;
  /** Fetched after the rows in view, into `windows`. */
  extraNeeds?(): Need[];
  /** After each frame. */
  onPaint?(): void;
}

/** Browsers cannot scroll much further. */
const tallest = 16_000_000;

/**
 * One mapping's timeline, with its axis, pointer and keys. `element` needs a height from its parent's styles. Its
 * owner sets the scale's `total`, which may be more than the mapping's cycles, and passes on each `update`.
 */
export class TimelinePlot {
  readonly element: HTMLElement;
  readonly windows: Windows;
  readonly arrangement: Arrangement;
  /** What the last frame showed. */
  scene?: Scene;
  private readonly canvas = new Canvas((pen, width, height) => this.paint(pen, width, height), { role: 'img' });
  private readonly spacer = element('div');
  private readonly raster = new Raster();
  private readonly prober: Follower<'probe'>;
  private readonly stopListening: () => void;
  private readonly refreshTooltip: () => void;
  private colours = readColours();
  private rows: Rows;
  /** Applied in the next frame, when the rows have their height. */
  private scrollTarget?: (layout: Layout) => number;

  constructor(
    readonly host: PlotHost,
    readonly scale: TimeScale,
    private readonly options: PlotOptions = {},
  ) {
    this.arrangement = { ...options.arrangement };
    const label = `Timeline of ${host.subject.name}: + and - zoom, left and right pan, up and down choose a PE`;
    const attributes = { class: 'timeline-plot', tabindex: 0, role: 'group', 'aria-label': label };
    this.element = element('div', attributes, this.canvas.element, this.spacer);
    this.windows = new Windows(host, () => this.canvas.redraw());
    this.prober = new Follower(host, () => this.canvas.redraw());
    this.stopListening = scale.listen(() => this.canvas.redraw());
    this.rows = this.listRows();
    const { scrollTop = 0 } = this.arrangement;
    this.scrollTarget = () => scrollTop;
    this.element.addEventListener('scroll', () => this.canvas.redraw());
    this.refreshTooltip = listenToPointer(this, this.canvas.element);
    listenToKeys(this);
  }

  get depth(): number {
    return this.rows.depth;
  }

  get probe(): Probe | undefined {
    return this.prober.answer;
  }

  update(changes: ReadonlySet<Change>): void {
    if (changes.has('theme')) this.colours = readColours();
    if (changes.has('subject')) {
      this.windows.clear();
      this.prober.clear();
      this.rows = this.listRows();
      this.scene = undefined;
    }
    const { cycle, pe, loop } = this.host.selection;
    const isWanted = (cycle !== undefined || loop !== undefined) && this.host.subject.result.cycles > 0;
    this.prober.want(isWanted ? { kind: 'probe', cycle: cycle ?? 0, ...(pe ?? { depth: 0, row: 0 }) } : undefined);
    this.element.ariaBusy = 'true';
    this.canvas.redraw();
  }

  arrange(change: Arrangement): void {
    Object.assign(this.arrangement, change);
    this.rows = this.listRows();
    this.canvas.redraw();
  }

  /** Opens a PE into those inside it, or closes it. */
  toggle(pe: Pe): void {
    if (!this.rows.canOpen(pe)) return;
    const others = (this.arrangement.opened ?? []).filter(({ depth, row }) => depth !== pe.depth || row !== pe.row);
    this.arrange({ opened: this.rows.isOpen(pe) ? others : [...others, pe] });
  }

  scaleRows(factor: number): void {
    if (!this.scene) return;
    const { layout } = this.scene;
    const line = layout.lineAt(layout.top);
    const height = Math.round((this.arrangement.rowHeight ?? layout.rowHeight) * factor);
    this.scrollTarget = ({ rowHeight }) => line * rowHeight;
    this.arrange({ rowHeight: Math.max(rowHeights.least, Math.min(rowHeights.most, height)) });
  }

  /** Moves the selection so many lines down. */
  selectLine(lines: number): void {
    if (!this.scene) return;
    const { layout } = this.scene;
    const selected = this.host.selection.pe && this.rows.nearestLine(this.host.selection.pe);
    const pe = this.rows.peAt(selected === undefined ? layout.lineAt(layout.top) : selected + lines);
    if (!pe) return;
    this.scrollTo(pe);
    this.host.select({ pe, item: undefined });
  }

  scrollTo(pe: Pe): void {
    const line = this.rows.nearestLine(pe) ?? 0;
    this.scrollTarget = ({ rowHeight, top, viewport }) =>
      Math.min(
        line * rowHeight,
        Math.max(this.arrangement.scrollTop ?? 0, (line + 1) * rowHeight + top - viewport.height),
      );
    this.canvas.redraw();
  }

  revealSelected(): void {
    this.host.reveal(sourceAt(this.host.subject.outline, this.host.selection.pe?.depth ?? this.depth));
  }

  /** The bins in view, whole even where the view cuts them. */
  table(): Table {
    const rows: Table['rows'] = [];
    for (const { depth, firstRow, rows: count } of this.scene?.layout.visible ?? []) {
      for (let row = firstRow; row < firstRow + count; row++) {
        const name = nameOfPe(this.host.subject.outline, { depth, row });
        let reached = 0;
        for (const { timeline, from, to } of this.windows.cover(depth, row, this.scale.range)) {
          const { edges } = timeline;
          for (let bin = binAt(timeline, from); bin + 1 < edges.length && edges[bin] < to; bin++) {
            // While answers are still coming, a coarse bin may overlap finer ones.
            if (edges[bin] < reached) continue;
            reached = edges[bin + 1];
            rows.push([name, edges[bin], edges[bin + 1], ...slotsOf(timeline, row, bin)]);
          }
        }
      }
    }
    return { columns: ['PE', 'from cycle', 'up to cycle', ...slotClasses], rows };
  }

  dispose(): void {
    this.stopListening();
    this.windows.clear();
    this.prober.clear();
    this.canvas.dispose();
    hideTooltip();
  }

  private listRows(): Rows {
    const { outline } = this.host.subject;
    const { depth = 1, opened = [] } = this.arrangement;
    let fitting = Math.min(depth, outline.parallels.length);
    while (fitting > 1 && pesAt(outline, fitting) * rowHeights.leastFitted > tallest) fitting--;
    return new Rows(outline, fitting, opened);
  }

  private paint(pen: CanvasRenderingContext2D, width: number, height: number): void {
    const { subject, selection } = this.host;
    if (this.scale.total === 0) {
      this.element.ariaBusy = 'false';
      return this.options.onPaint?.();
    }
    pen.font = this.colours.font;
    const viewport = {
      width,
      height,
      left: Math.round(Math.min(width / 3, this.options.nameWidth ?? this.measureNames(pen))),
      memories: this.options.hidesMemories ? 0 : subject.outline.memories.length,
      rowHeight: this.arrangement.rowHeight,
    };
    const unscrolled = new Layout({ ...viewport, scrollTop: 0 }, this.scale.range, this.rows);
    this.spacer.style.height = `${Math.max(0, unscrolled.contentHeight - height)}px`;
    if (this.scrollTarget) this.element.scrollTop = this.scrollTarget(unscrolled);
    this.scrollTarget = undefined;
    const { scrollTop } = this.element;
    this.arrangement.scrollTop = scrollTop;
    const layout = new Layout({ ...viewport, scrollTop }, this.scale.range, this.rows);

    this.windows.want([...layout.needs(subject.result.cycles), ...(this.options.extraNeeds?.() ?? [])]);
    this.scene = { subject, selection, probe: this.probe, layout, windows: this.windows, colours: this.colours };
    drawTimeline(pen, this.scene, this.raster);
    const { from, to } = layout.range;
    this.canvas.element.ariaLabel = `Slots by PE in ${describeCycles(Math.floor(from), Math.ceil(to))}`;
    this.element.ariaBusy = String(this.windows.isBusy || this.prober.isBusy);
    this.refreshTooltip();
    this.options.onPaint?.();
  }

  private measureNames(pen: CanvasRenderingContext2D): number {
    const { outline } = this.host.subject;
    const widths = ['whole run', ...outline.memories.map(({ name }) => name)].map(
      (name) => pen.measureText(name).width,
    );
    for (let depth = this.depth; depth <= outline.parallels.length; depth++) {
      const level = depth - this.depth;
      const name = nameOfPe(outline, { depth, row: pesAt(outline, depth) - 1 }, level === 0 ? 0 : depth - 1);
      widths.push(pen.measureText(name).width + (level + 1) * indent);
    }
    return Math.max(...widths) + 12;
  }
}
