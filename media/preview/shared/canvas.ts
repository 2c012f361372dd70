import { element, type Attributes } from './dom.js';

/** Coordinates are CSS pixels, and the canvas starts clear. */
export type Paint = (pen: CanvasRenderingContext2D, width: number, height: number) => void;

/** A canvas that takes its size from styles, stays sharp on any screen, and is painted at most once a frame. */
export class Canvas {
  readonly element: HTMLCanvasElement;
  private frame?: number;
  private readonly observer = new ResizeObserver(() => this.paintNow());

  /** Styles must set both its width and its height; by default it fills its parent. */
  constructor(
    private readonly paint: Paint,
    attributes: Attributes = {},
  ) {
    this.element = element('canvas', attributes);
    this.observer.observe(this.element);
  }

  redraw(): void {
    this.frame ??= requestAnimationFrame(() => this.paintNow());
  }

  pointOf({ clientX, clientY }: MouseEvent): { x: number; y: number } {
    const { left, top } = this.element.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  dispose(): void {
    this.observer.disconnect();
    this.cancelFrame();
  }

  private cancelFrame(): void {
    if (this.frame !== undefined) cancelAnimationFrame(this.frame);
    this.frame = undefined;
  }

  private paintNow(): void {
    this.cancelFrame();
    const canvas = this.element;
    const { clientWidth: width, clientHeight: height } = canvas;
    const pen = canvas.getContext('2d');
    if (!pen || width === 0 || height === 0) return;
    const [deviceWidth, deviceHeight] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== deviceWidth) canvas.width = deviceWidth;
    if (canvas.height !== deviceHeight) canvas.height = deviceHeight;
    pen.save();
    pen.scale(deviceWidth / width, deviceHeight / height);
    pen.clearRect(0, 0, width, height);
    this.paint(pen, width, height);
    pen.restore();
  }
}
