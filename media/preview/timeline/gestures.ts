import { hideTooltip, showTooltip } from '../shared/tooltip.js';
import { hitAt, type Hit } from './hits.js';
import { axisHeight } from './layout.js';
import type { TimelinePlot } from './plot.js';
import type { TimeScale } from './time-scale.js';

const dragThreshold = 4;
const keyStep = 0.2;

/** Pinch or Ctrl and the wheel zoom; the wheel with Shift, or sideways, pans. */
export function zoomOrPan(event: WheelEvent, scale: TimeScale, anchor: number, width: number): void {
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 16;
  const [deltaX, deltaY] = [event.deltaX * unit, event.deltaY * unit];
  if (event.ctrlKey || event.metaKey) scale.zoomBy(Math.exp(Math.max(-50, Math.min(50, deltaY)) / 120), anchor);
  else if (event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY)) {
    scale.panBy(((deltaX || deltaY) / width) * scale.length);
  } else return;
  event.preventDefault();
}

/** Returns a function that brings the tooltip up to date with a new frame. */
export function listenToPointer(plot: TimelinePlot, canvas: HTMLCanvasElement): () => void {
  const { scale, element: scroller } = plot;
  let drag: { x: number; y: number; from: number; scrollTop: number; marks: boolean; hasMoved: boolean } | undefined;
  const hitOf = ({ offsetX, offsetY }: MouseEvent): Hit | undefined =>
    plot.scene && hitAt(plot.scene, offsetX, offsetY);

  let hover: PointerEvent | undefined;
  const describe = (): void => {
    if (!hover) return;
    const hit = hitOf(hover);
    if (hit) showTooltip(hover, ...hit.tooltip);
    else hideTooltip();
  };
  const leave = (): void => {
    hover = undefined;
    hideTooltip();
  };

  canvas.addEventListener(
    'wheel',
    (event) => {
      if (!plot.scene) return;
      const { left, plotWidth } = plot.scene.layout;
      leave();
      zoomOrPan(event, scale, Math.max(0, Math.min(1, (event.offsetX - left) / plotWidth)), plotWidth);
    },
    { passive: false },
  );
  canvas.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    const { offsetX: x, offsetY: y } = event;
    const marks = event.shiftKey || y < axisHeight;
    drag = { x, y, from: scale.range.from, scrollTop: scroller.scrollTop, marks, hasMoved: false };
  });
  canvas.addEventListener('pointermove', (event) => {
    const { offsetX: x, offsetY: y } = event;
    if (!plot.scene) return;
    if (!drag) {
      hover = event;
      return describe();
    }
    drag.hasMoved ||= Math.hypot(x - drag.x, y - drag.y) >= dragThreshold;
    if (!drag.hasMoved) return;
    leave();
    const { layout, subject } = plot.scene;
    if (drag.marks) {
      const from = Math.max(0, Math.floor(layout.cycleAt(Math.min(x, drag.x))));
      const to = Math.min(subject.result.cycles, Math.ceil(layout.cycleAt(Math.max(x, drag.x))));
      if (from < to) plot.host.select({ range: { from, to } });
    } else {
      scale.panBy(drag.from + (drag.x - x) / layout.pixelsPerCycle - scale.range.from);
      scroller.scrollTop = drag.scrollTop + drag.y - y;
    }
  });
  canvas.addEventListener('pointerup', (event) => {
    const hit = drag && !drag.hasMoved ? hitOf(event) : undefined;
    drag = undefined;
    if (!hit) return;
    const { pe, cycle, item, source } = hit;
    if (pe && cycle === undefined) plot.toggle(pe);
    plot.host.select({ ...(pe && { pe, item }), ...(cycle !== undefined && { cycle }) });
    if (source) plot.host.reveal(source);
  });
  canvas.addEventListener('pointercancel', () => (drag = undefined));
  canvas.addEventListener('pointerleave', leave);
  scroller.addEventListener('keydown', leave);
  canvas.addEventListener('dblclick', (event) => {
    const extent = hitOf(event)?.extent;
    if (extent) scale.fit(extent);
  });
  return describe;
}

export function listenToKeys(plot: TimelinePlot): void {
  const { scale, host } = plot;
  const zoom = (factor: number): void => {
    const anchor = ((host.selection.cycle ?? NaN) + 0.5 - scale.range.from) / scale.length;
    scale.zoomBy(factor, anchor >= 0 && anchor <= 1 ? anchor : 0.5);
  };
  const step = (cycles: number): void => {
    const next = host.selection.cycle === undefined ? Math.ceil(scale.range.from) : host.selection.cycle + cycles;
    const cycle = Math.max(0, Math.min(host.subject.result.cycles - 1, next));
    scale.bringIntoView(cycle);
    host.select({ cycle });
  };
  const actions: [keys: string[], action: () => void][] = [
    [['+', '='], () => zoom(0.5)],
    [['-', '_'], () => zoom(2)],
    [['0'], () => scale.show()],
    [['ArrowLeft', 'a'], () => scale.panBy(-keyStep * scale.length)],
    [['ArrowRight', 'd'], () => scale.panBy(keyStep * scale.length)],
    [['ArrowUp', 'w'], () => plot.selectLine(-1)],
    [['ArrowDown', 's'], () => plot.selectLine(1)],
    [[','], () => step(-1)],
    [['.'], () => step(1)],
    [['['], () => plot.scaleRows(0.5)],
    [[']'], () => plot.scaleRows(2)],
    [[' '], () => host.selection.pe && plot.toggle(host.selection.pe)],
    [['Enter'], () => plot.revealSelected()],
    [['Escape'], () => host.select({ cycle: undefined, range: undefined, pe: undefined, item: undefined })],
  ];
  plot.element.addEventListener('keydown', (event) => {
    const [, action] = actions.find(([keys]) => keys.includes(event.key)) ?? [];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}
