import { Canvas } from '../shared/canvas.js';
import { zoomOrPan } from './gestures.js';
import type { TimelinePlot } from './plot.js';
import { Raster } from './raster.js';
import type { Need } from './windows.js';

const bins = 300;
const leastFrameWidth = 3;

/** All PEs together, over a whole run. */
export function minimapNeed(cycles: number): Need {
  return { depth: 0, firstRow: 0, rows: 1, from: 0, to: cycles, bins, events: 0 };
}

/** The whole run above a plot, with a frame around the part in view. Drag the frame, or draw a new one. */
export class Minimap {
  private readonly canvas = new Canvas((pen, width, height) => this.paint(pen, width, height), {
    class: 'timeline-minimap',
    role: 'img',
    'aria-label': 'Minimap: the slots of all PEs over the whole run',
  });
  private readonly raster = new Raster();
  readonly element = this.canvas.element;

  constructor(private readonly plot: TimelinePlot) {
    const { element } = this;
    const { scale } = plot;
    let drag: { start: number; from?: number; hasMoved: boolean } | undefined;
    element.addEventListener('pointerdown', (event) => {
      if (event.button !== 0) return;
      element.setPointerCapture(event.pointerId);
      drag = {
        start: this.cycleAt(event),
        from: this.isOnFrame(event) ? scale.range.from : undefined,
        hasMoved: false,
      };
    });
    element.addEventListener('pointermove', (event) => {
      element.style.cursor = this.isOnFrame(event) ? 'grab' : 'col-resize';
      if (!drag) return;
      const cycle = this.cycleAt(event);
      drag.hasMoved ||= Math.abs(cycle - drag.start) >= 2 * this.cyclesPerPixel;
      if (!drag.hasMoved) return;
      if (drag.from !== undefined) scale.panBy(drag.from + cycle - drag.start - scale.range.from);
      else scale.show({ from: Math.min(cycle, drag.start), to: Math.max(cycle, drag.start) });
    });
    element.addEventListener('pointerup', () => {
      if (drag && !drag.hasMoved) scale.panBy(drag.start - scale.range.from - scale.length / 2);
      drag = undefined;
    });
    element.addEventListener('pointercancel', () => (drag = undefined));
    element.addEventListener('dblclick', () => scale.show());
    element.addEventListener('wheel', (event) => zoomOrPan(event, scale, 0.5, element.clientWidth), { passive: false });
  }

  redraw(): void {
    this.canvas.redraw();
  }

  dispose(): void {
    this.canvas.dispose();
  }

  private get cyclesPerPixel(): number {
    return this.plot.scale.total / (this.plot.scene?.layout.plotWidth ?? 1);
  }

  private cycleAt({ offsetX }: MouseEvent): number {
    const cycle = (offsetX - (this.plot.scene?.layout.left ?? 0)) * this.cyclesPerPixel;
    return Math.max(0, Math.min(this.plot.scale.total, cycle));
  }

  private isOnFrame(event: MouseEvent): boolean {
    const { zoom, range } = this.plot.scale;
    const [cycle, slack] = [this.cycleAt(event), leastFrameWidth * this.cyclesPerPixel];
    return zoom !== undefined && cycle >= range.from - slack && cycle <= range.to + slack;
  }

  private paint(pen: CanvasRenderingContext2D, _width: number, height: number): void {
    const { scene, scale, windows } = this.plot;
    if (!scene) return;
    const { colours, selection } = scene;
    const { left, plotWidth } = scene.layout;
    const xOf = (cycle: number): number => cycle / this.cyclesPerPixel;
    this.raster.clear(plotWidth, height, colours.slotPixels);
    for (const patch of windows.answersTo(minimapNeed(scale.total))) this.raster.row(patch, 0, xOf, 0, height);
    this.raster.copyTo(pen, left, 0);
    pen.font = colours.font;
    pen.textBaseline = 'middle';
    pen.fillStyle = colours.muted;
    pen.fillText('whole run', 4, height / 2, left - 8);
    pen.translate(left, 0);
    if (scale.zoom) {
      const width = Math.max(leastFrameWidth, Math.round(xOf(scale.length)));
      const x = Math.min(plotWidth - width, Math.round(xOf(scale.range.from)));
      pen.fillStyle = colours.background;
      pen.globalAlpha = 0.55;
      pen.fillRect(0, 0, x, height);
      pen.fillRect(x + width, 0, plotWidth - x - width, height);
      pen.globalAlpha = 1;
      pen.strokeStyle = colours.foreground;
      pen.lineWidth = 2;
      pen.strokeRect(x, 1, width, height - 2);
    }
    pen.fillStyle = colours.foreground;
    if (selection.cycle !== undefined) pen.fillRect(Math.floor(xOf(selection.cycle + 0.5)), 0, 1, height);
  }
}
