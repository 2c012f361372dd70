import { svg } from '../shared/dom.js';
import { readTheme } from '../shared/palette.js';
import { copyOf } from './svg-copy.js';

const MARGIN = 8;
/** Enough for print. */
const PNG_SCALE = 3;
/** Browsers refuse larger canvases. */
const MOST_PNG_SIDE = 8192;

/** A file of its own: no styles, variables or HTML, so that drawing programs and LaTeX converters read it. */
export function svgOf(root: Element): string {
  return serialize(drawingOf(root));
}

/** In base 64. */
export async function pngOf(root: Element): Promise<string> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svgOf(root))}`;
  await image.decode();
  const scale = Math.min(PNG_SCALE, MOST_PNG_SIDE / Math.max(image.width, image.height));
  const canvas = document.createElement('canvas');
  canvas.width = Math.round(image.width * scale);
  canvas.height = Math.round(image.height * scale);
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL('image/png').split(',')[1];
}

function drawingOf(root: Element): SVGSVGElement {
  const { shapes, bounds } = copyOf(root);
  const [x, y] = [Math.floor(bounds.left - MARGIN), Math.floor(bounds.top - MARGIN)];
  const [width, height] = [Math.ceil(bounds.right + MARGIN - x), Math.ceil(bounds.bottom + MARGIN - y)];
  const paper = svg('rect', { x, y, width, height, fill: readTheme().background });
  return svg('svg', { width, height, viewBox: `${x} ${y} ${width} ${height}` }, paper, ...shapes);
}

function serialize(drawing: SVGSVGElement): string {
  // XML has no way to write most control characters.
  return new XMLSerializer()
    .serializeToString(drawing)
    .replace(/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD');
}
