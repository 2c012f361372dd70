import { slotClasses } from '../../../language/model/result.js';
import { binAt, offsetOf, type Patch } from './windows.js';

/** Red, green and blue. */
export type Rgb = readonly [number, number, number];

/** A CSS colour, as it looks on the background. */
export function rgbOf(colour: string, background: string): Rgb {
  const pen = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
  if (!pen) return [0, 0, 0];
  for (const layer of [background, colour]) {
    pen.fillStyle = layer;
    pen.fillRect(0, 0, 1, 1);
  }
  const [red, green, blue] = pen.getImageData(0, 0, 1, 1).data;
  return [red, green, blue];
}

/** An opaque pixel, as a little-endian word. */
function pixelOf(red: number, green: number, blue: number): number {
  return 0xff000000 | ((blue + 0.5) << 16) | ((green + 0.5) << 8) | (red + 0.5);
}

/** Stacked bars, written straight into pixels: a frame has too many of them for a call to the canvas each. */
export class Raster {
  private width = 0;
  private height = 0;
  private pixels = new Int32Array(0);
  private colours: readonly Rgb[] = [];
  private readonly slots = new Float64Array(slotClasses.length);
  private buffer?: OffscreenCanvas;

  /** `colours` parallels `slotClasses`. */
  clear(width: number, height: number, colours: readonly Rgb[]): void {
    [this.width, this.height, this.colours] = [width, height, colours];
    if (this.pixels.length === width * height) this.pixels.fill(0);
    else this.pixels = new Int32Array(width * height);
  }

  /** Bins narrower than a pixel are added up, so none is dropped. */
  row(patch: Patch, row: number, xOf: (cycle: number) => number, top: number, height: number): void {
    const { timeline } = patch;
    const { edges, slots } = timeline;
    const sums = this.slots.fill(0);
    let left = Math.round(xOf(patch.from));
    for (let bin = binAt(timeline, patch.from); bin + 1 < edges.length && edges[bin] < patch.to; bin++) {
      const offset = offsetOf(timeline, row, bin);
      for (let slotClass = 0; slotClass < sums.length; slotClass++) sums[slotClass] += slots[offset + slotClass];
      const right = Math.round(xOf(Math.min(patch.to, edges[bin + 1])));
      if (right <= left) continue;
      this.bar(Math.max(0, left), Math.min(this.width, right), top, height);
      sums.fill(0);
      left = right;
    }
  }

  /** Red, green, blue and opacity of each pixel, row by row. */
  get bytes(): Uint8ClampedArray<ArrayBuffer> {
    return new Uint8ClampedArray(this.pixels.buffer);
  }

  copyTo(pen: CanvasRenderingContext2D, x: number, y: number): void {
    const { width, height } = this;
    if (width === 0 || height === 0) return;
    if (this.buffer?.width !== width || this.buffer.height !== height) this.buffer = new OffscreenCanvas(width, height);
    this.buffer.getContext('2d')?.putImageData(new ImageData(this.bytes, width, height), 0, 0);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(this.buffer, x, y);
  }

  /** Stacks the classes from the bottom. A pixel that several share mixes them, so thin rows keep small shares. */
  private bar(left: number, right: number, top: number, height: number): void {
    const { slots, colours, pixels, width } = this;
    let total = 0;
    for (let slotClass = 0; slotClass < slots.length; slotClass++) total += slots[slotClass];
    if (total === 0) return;
    let y = top + height - 1;
    let room = 1;
    let red = 0;
    let green = 0;
    let blue = 0;
    for (let slotClass = 0; slotClass < slots.length; slotClass++) {
      const colour = colours[slotClass];
      let rest = (slots[slotClass] / total) * height;
      while (rest > 1e-9) {
        const taken = rest < room ? rest : room;
        red += taken * colour[0];
        green += taken * colour[1];
        blue += taken * colour[2];
        rest -= taken;
        room -= taken;
        if (room > 1e-6) break;
        if (y >= 0 && y >= top && y < this.height) {
          const pixel = pixelOf(red, green, blue);
          for (let at = y * width + left, end = y * width + right; at < end; at++) pixels[at] = pixel;
        }
        y--;
        room = 1;
        red = green = blue = 0;
      }
    }
  }
}
