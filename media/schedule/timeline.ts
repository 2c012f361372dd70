import type { ScheduleWindow } from '../../language/model/result.js';
import { element } from './dom.js';
import { drawSchedule, labelWidthOf, themeOf } from './draw.js';
import { Layout } from './layout.js';
import { steps } from './navigation.js';
import { lengthOf, move, zoom, type Span } from './span.js';
import type { Action } from './state.js';
import { Tooltip } from './tooltip.js';

const pixelsPerBin = 3;

/** The canvas, and the pointer and keys on it. It scrolls over an empty block as tall as all the rows. */
export class Timeline {
  private readonly canvas = element('canvas', { role: 'img' });
  private readonly content = element('div', {}, this.canvas);
  private readonly tooltip = new Tooltip();
  readonly element = element(
    'div',
    { class: 'timeline', tabindex: '0', role: 'group', 'aria-label': 'Timeline: + and - zoom, the arrow keys move' },
    this.content,
    this.tooltip.element,
  );

  private shown?: { window: ScheduleWindow; span: Span };
  private layout?: Layout;
  private drag?: { x: number; span: Span };
  private frame = 0;

  constructor(private readonly dispatch: (action: Action) => void) {
    new ResizeObserver(() => {
      dispatch({ type: 'resize', columns: Math.floor(this.element.offsetWidth / pixelsPerBin) });
    }).observe(this.element);
    // VS Code changes the theme by rewriting the variables on the root.
    new MutationObserver(() => this.repaint()).observe(document.documentElement, { attributes: true });
    this.element.addEventListener('scroll', () => this.repaint());
    this.element.addEventListener('keydown', (event) => this.onKey(event));
    this.canvas.addEventListener('wheel', (event) => this.onWheel(event), { passive: false });
    this.canvas.addEventListener('dblclick', () => dispatch({ type: 'look' }));
    this.canvas.addEventListener('pointerdown', (event) => this.onPointerDown(event));
    this.canvas.addEventListener('pointermove', (event) => this.onPointerMove(event));
    this.canvas.addEventListener('lostpointercapture', () => (this.drag = undefined));
    this.canvas.addEventListener('pointerleave', () => this.tooltip.hide());
  }

  update(shown: { window: ScheduleWindow; span: Span } | undefined, description: string): void {
    this.shown = shown;
    this.canvas.ariaLabel = description;
    this.repaint();
  }

  private repaint(): void {
    this.tooltip.hide();
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.paint());
  }

  private paint(): void {
    const { clientWidth: width, clientHeight: height, scrollTop } = this.element;
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round(height * devicePixelRatio);
    this.canvas.style.width = `${width}px`;
    this.canvas.style.height = `${height}px`;
    const context = this.canvas.getContext('2d');
    this.layout = undefined;
    if (!context || !this.shown || lengthOf(this.shown.span) === 0) return;
    const { window, span } = this.shown;
    const theme = themeOf(this.canvas);
    const labelWidth = Math.min(width / 3, labelWidthOf(context, window, theme));
    this.layout = new Layout({ width, height, scrollTop, labelWidth }, span, window.rows.length);
    this.content.style.height = `${Math.max(height, this.layout.contentHeight)}px`;
    drawSchedule(context, window, this.layout, theme);
  }

  private onKey(event: KeyboardEvent): void {
    const step = steps.find(({ keys }) => keys.includes(event.key));
    if (!step || !this.shown || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.dispatch({ type: 'look', span: step.apply(this.shown.span) });
  }

  private onWheel(event: WheelEvent): void {
    if (!this.layout || !this.shown) return;
    const { span } = this.shown;
    if (event.ctrlKey || event.metaKey) {
      event.preventDefault();
      const anchor = this.layout.fractionAt(event.offsetX);
      this.dispatch({ type: 'look', span: zoom(span, Math.exp(event.deltaY / 300), anchor) });
    } else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      event.preventDefault();
      this.dispatch({ type: 'look', span: move(span, (event.deltaX / this.layout.plotWidth) * lengthOf(span)) });
    }
  }

  private onPointerDown(event: PointerEvent): void {
    if (!this.shown || event.button !== 0) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.drag = { x: event.clientX, span: this.shown.span };
  }

  private onPointerMove(event: PointerEvent): void {
    if (!this.layout || !this.shown) return;
    if (this.drag) {
      const cycles = ((this.drag.x - event.clientX) / this.layout.plotWidth) * lengthOf(this.drag.span);
      return this.dispatch({ type: 'look', span: move(this.drag.span, cycles) });
    }
    const cell = this.layout.cellAt(this.shown.window, event.offsetX, event.offsetY);
    if (cell) this.tooltip.show(cell, event);
    else this.tooltip.hide();
  }
}
