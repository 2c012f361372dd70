import type { PatternQuery } from '../../../language/model/inspection.js';
import type { TensorOutline } from '../../../language/model/outline.js';
import { countOf } from '../../../server/evaluation/describe.js';
import { Canvas } from '../shared/canvas.js';
import { isUnderCursor } from '../shared/cursor.js';
import { button, choice, element, setChildren, svg, type Child } from '../shared/dom.js';
import { swatch } from '../shared/legend.js';
import { readTheme, seriesColour, type Theme } from '../shared/palette.js';
import { hideTooltip, showTooltip } from '../shared/tooltip.js';
import type { Table, ViewContext } from '../view.js';
import { drawAxes, leftMarginFor, rightMargin, topMargin } from './axes.js';
import { cellAt, isElementwise } from './cells.js';
import { listenForGestures, zoomStep, type Navigable } from './gestures.js';
import { densestOf, inkOf, paintGrid, paintPatterns, paintTile } from './paint.js';
import { Patterns } from './patterns.js';
import { sizeRows, sizesTable } from './sizes.js';
import { defaultRowRanks, matrixOf, plotSizeFor, Viewport, type Zoom } from './viewport.js';
import { cellLines, formatDensity, nonZerosOf, splitText, type Counts } from './words.js';

export interface CardState {
  rowRanks?: number;
  zoom?: Zoom;
}

/** One tensor of one shape: its pattern and its sizes. */
export class Card implements Navigable {
  readonly element: HTMLElement;
  patterns: Patterns;
  private readonly canvas = new Canvas((pen) => this.paint(pen), { tabindex: 0, role: 'img' });
  private readonly axes = svg('svg', { 'aria-hidden': true });
  private readonly counts = element('span', { class: 'counts' });
  private readonly key = element('ul', { class: 'legend', 'aria-label': 'Legend' });
  private readonly sizes = element('div', { class: 'sizes' });
  private readonly plot = element('div', { class: 'plot' }, this.axes, this.canvas.element);
  private readonly buttons = {
    out: button('−', () => this.zoomTo(this.view.zoomedBy(1 / zoomStep)), 'Zoom out'),
    in: button('+', () => this.zoomTo(this.view.zoomedBy(zoomStep)), 'Zoom in'),
    all: button('Fit', () => this.zoomTo(undefined)),
    tile: button('Tile', () => void this.zoomToTile(), 'Zoom to the tile'),
  };
  private tile: PatternQuery['tile'];
  private room = 0;

  constructor(
    private readonly context: ViewContext,
    private readonly place: number,
    private readonly state: CardState,
    private readonly save: () => void,
  ) {
    const { name, shape, isOutput } = this.tensor;
    const title = button(`${name}[${shape.join(', ')}]`, () => this.click());
    title.className = 'link';
    const splits = Array.from({ length: shape.length + 1 }, (_, ranks) => ({
      value: String(ranks),
      text: splitText(shape, ranks),
    }));
    const split = choice(`Rows of ${name}`, splits, String(this.rowRanks), (value) => this.split(Number(value)));
    split.disabled = context.held !== undefined;
    const isScalar = shape.every((size) => size === 1);
    this.element = element(
      'section',
      { class: 'card', 'aria-label': `Tensor ${name}` },
      element('header', {}, element('h2', {}, title, isOutput && ' output'), this.counts),
      element('div', { class: 'toolbar', hidden: isScalar }, split, ...Object.values(this.buttons)),
      this.plot,
      this.key,
      this.sizes,
    );
    this.patterns = this.newPatterns();
    listenForGestures(this.canvas, this);
    this.canvas.element.addEventListener('pointermove', (event) => this.point(event));
    this.canvas.element.addEventListener('pointerleave', hideTooltip);
  }

  get view(): Viewport {
    const matrix = matrixOf(this.tensor.shape, this.rowRanks);
    const room = Math.max(128, this.room - leftMarginFor(matrix) - rightMargin);
    return new Viewport(matrix, plotSizeFor(matrix, room), this.state.zoom);
  }

  /** `isEdited` says that earlier answers no longer hold. */
  update(tile: PatternQuery['tile'], isEdited: boolean): void {
    if (isEdited) this.patterns.reload(tile);
    else if (JSON.stringify(tile) !== JSON.stringify(this.tile)) this.patterns.mark(tile);
    this.tile = tile;
    this.room = this.plot.clientWidth;
    this.element.classList.toggle('lit', isUnderCursor(this.tensor.source, this.context.selection));
    this.drawFigures();
    this.drawPlot();
  }

  zoomTo(zoom: Zoom | undefined): void {
    this.state.zoom = zoom;
    if (this.view.isWhole) this.state.zoom = undefined;
    this.save();
    hideTooltip();
    this.drawPlot();
  }

  click(): void {
    this.context.reveal(this.tensor.source);
  }

  async rows(): Promise<Table['rows']> {
    await this.patterns.answered;
    const { whole, tiled } = this.patterns;
    return Object.entries({ tensor: whole, tile: tiled }).flatMap(([part, layer]) =>
      layer ? sizeRows(this.tensor.name, part, layer.pattern.tile) : [],
    );
  }

  dispose(): void {
    this.patterns.dispose();
    this.canvas.dispose();
  }

  private get tensor(): TensorOutline {
    return this.context.subject.outline.tensors[this.place];
  }

  /** An output's values are not computed, so it has a pattern only if it is given data. */
  private get isAssumedDense(): boolean {
    const all = this.patterns.whole?.pattern;
    return this.tensor.isOutput && all !== undefined && all.nonZeros === all.rows * all.columns;
  }

  private get rowRanks(): number {
    const { shape } = this.tensor;
    return Math.min(this.state.rowRanks ?? defaultRowRanks(shape), shape.length);
  }

  /** As `#rrggbb`. */
  private colourIn({ series }: Theme): string {
    return series[this.place % series.length];
  }

  private newPatterns(): Patterns {
    return new Patterns(this.context, this.tensor.name, this.rowRanks, () => {
      this.drawFigures();
      this.drawPlot();
    });
  }

  private split(rowRanks: number): void {
    Object.assign(this.state, { rowRanks, zoom: undefined });
    this.save();
    this.patterns.dispose();
    this.patterns = this.newPatterns();
    this.update(this.tile, true);
  }

  private async zoomToTile(): Promise<void> {
    const { patterns } = this;
    const window = await patterns.findTile();
    if (window && patterns === this.patterns) this.zoomTo(this.view.zoomedTo(window));
  }

  private drawFigures(): void {
    const { whole, tiled, problem } = this.patterns;
    const { name, shape } = this.tensor;
    const all = whole?.pattern;
    const elements = shape.reduce((a, b) => a * b, 1);
    const textOf = (part: Counts): string =>
      this.isAssumedDense ? `${countOf(part.elements, 'element')}, counted as dense` : nonZerosOf(part);
    const counts = all ? textOf({ nonZeros: all.nonZeros, elements }) : '';
    // A strided or cropped access leaves elements out, and those are never stored.
    const reach = all && all.tile.elements < elements && `Sizes are of the part that is used: ${textOf(all.tile)}.`;
    this.counts.textContent = counts;
    this.canvas.element.ariaLabel = `Non-zero pattern of ${name}. ${counts}`;
    this.buttons.tile.disabled = !tiled?.marked;
    setChildren(
      this.sizes,
      problem && element('p', { class: 'muted' }, problem),
      tiled &&
        element('p', { class: 'tile' }, element('span', { class: 'outline' }), `Tile: ${textOf(tiled.pattern.tile)}`),
      all && sizesTable(name, seriesColour(this.place), all.tile, tiled?.pattern.tile),
      reach && element('p', { class: 'muted' }, reach),
    );
  }

  private drawPlot(): void {
    const { view } = this;
    const { width, height } = view.size;
    const box = { left: leftMarginFor(view.matrix), top: topMargin, width, height };
    for (const [name, pixels] of Object.entries(box)) this.canvas.element.style.setProperty(name, `${pixels}px`);
    this.canvas.element.classList.toggle('zoomed', !view.isWhole);
    drawAxes(this.axes, view);
    setChildren(this.key, ...this.keyItems(view));
    this.patterns.refine(view);
    this.canvas.redraw();
  }

  private keyItems(view: Viewport): Child[] {
    const finest = this.patterns.layers.at(0);
    if (!finest || this.isAssumedDense) return [];
    const colour = this.colourIn(readTheme());
    const shade = (share: number): HTMLElement => swatch(colour + Math.round(255 * inkOf(share, 1)).toString(16));
    if (isElementwise(finest)) return [element('li', {}, shade(1), 'non-zero')];
    const densest = densestOf(finest);
    const shades = element('span', { class: 'shades' }, ...[0.001, 0.25, 0.5, 0.75, 1].map(shade));
    return [
      densest === 0
        ? element('li', {}, 'No non-zeros here')
        : element('li', {}, 'Density: >0 ', shades, formatDensity(densest)),
      this.context.held && !view.isWhole && element('li', { class: 'muted' }, 'No finer picture is in this report.'),
    ];
  }

  private paint(pen: CanvasRenderingContext2D): void {
    const { view, patterns } = this;
    const { layers } = patterns;
    if (layers.length === 0) return;
    const theme = readTheme();
    pen.globalAlpha = this.isAssumedDense ? 0.3 : 1;
    paintPatterns(pen, view, layers, this.colourIn(theme));
    pen.globalAlpha = 1;
    if (isElementwise(layers[0])) paintGrid(pen, view, theme);
    const marked = patterns.markedIn(view.window);
    if (marked) paintTile(pen, view, marked, theme);
  }

  private point(event: PointerEvent): void {
    const { x, y } = this.canvas.pointOf(event);
    const [row, column] = [Math.floor(this.view.rowAt(y)), Math.floor(this.view.columnAt(x))];
    const pattern = this.patterns.layers.find((layer) => cellAt(layer, row, column) >= 0);
    if (!pattern || event.buttons !== 0) return hideTooltip();
    const [place, content] = cellLines(this.tensor, this.rowRanks, pattern, row, column);
    showTooltip(event, place, this.isAssumedDense ? 'counted as dense' : content);
  }
}
