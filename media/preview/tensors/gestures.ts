import type { Canvas } from '../shared/canvas.js';
import type { Viewport, Zoom } from './viewport.js';

export const zoomStep = 2;
/** Pixels that the pointer may move within a click. */
const clickSlop = 3;

export interface Navigable {
  readonly view: Viewport;
  /** `undefined` shows the whole. */
  zoomTo(zoom: Zoom | undefined): void;
  click(): void;
}

/** Dragging and the arrow keys pan; pinching, Ctrl with the wheel, a double click, `+`, `-` and `0` zoom. */
export function listenForGestures(canvas: Canvas, plot: Navigable): void {
  const { element } = canvas;
  let drag: { x: number; y: number; view: Viewport; hasMoved: boolean } | undefined;
  element.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    drag = { x: event.clientX, y: event.clientY, view: plot.view, hasMoved: false };
  });
  element.addEventListener('pointermove', ({ clientX, clientY }) => {
    if (!drag) return;
    drag.hasMoved ||= Math.hypot(drag.x - clientX, drag.y - clientY) > clickSlop;
    if (drag.hasMoved) plot.zoomTo(drag.view.pannedBy(drag.x - clientX, drag.y - clientY));
  });
  element.addEventListener('pointerup', () => {
    if (drag && !drag.hasMoved) plot.click();
  });
  element.addEventListener('lostpointercapture', () => (drag = undefined));
  element.addEventListener('dblclick', (event) => {
    const { x, y } = canvas.pointOf(event);
    plot.zoomTo(plot.view.zoomedBy(event.shiftKey ? zoomStep ** -2 : zoomStep ** 2, x, y));
  });
  element.addEventListener(
    'wheel',
    (event) => {
      // The wheel alone scrolls the page, which holds several plots.
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const { x, y } = canvas.pointOf(event);
      plot.zoomTo(plot.view.zoomedBy(zoomStep ** Math.max(-1, Math.min(-event.deltaY / 100, 1)), x, y));
    },
    { passive: false },
  );
  element.addEventListener('keydown', (event) => {
    const { view } = plot;
    const [x, y] = [view.size.width / 4, view.size.height / 4];
    const moves: Record<string, Zoom | undefined> = {
      ArrowLeft: view.pannedBy(-x, 0),
      ArrowRight: view.pannedBy(x, 0),
      ArrowUp: view.pannedBy(0, -y),
      ArrowDown: view.pannedBy(0, y),
      '+': view.zoomedBy(zoomStep),
      '=': view.zoomedBy(zoomStep),
      '-': view.zoomedBy(1 / zoomStep),
      '0': undefined,
    };
    if (!Object.hasOwn(moves, event.key) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    plot.zoomTo(moves[event.key]);
  });
}
