import { svg, type Attributes } from '../shared/dom.js';

const fontProperties = ['font-family', 'font-size', 'font-weight', 'font-style'];
const textProperties = [...fontProperties, 'text-anchor', 'dominant-baseline', 'paint-order'];
const strokeProperties = ['stroke-width', 'stroke-opacity', 'stroke-dasharray', 'stroke-linecap', 'stroke-linejoin'];
const paintProperties = ['fill', 'fill-opacity', 'stroke', 'opacity', 'stop-color', 'marker-start', 'marker-end'];
/** Headers of tables and links are buttons too, but their text belongs to the picture. */
const controls = '.no-export, input, select, button:not(.link, th > *), label:has(input, select)';
const transparent = 'rgba(0, 0, 0, 0)';

type Bounds = Record<'left' | 'top' | 'right' | 'bottom', number>;

export interface Copy {
  shapes: SVGElement[];
  bounds: Bounds;
}

/** Redraws an element as SVG shapes, in the coordinates of the window. What is scrolled out of sight is included. */
export function copyOf(root: Element): Copy {
  const copy: Copy = { shapes: [], bounds: { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity } };
  visit(root, copy);
  return copy.shapes.length > 0 ? copy : { shapes: [], bounds: root.getBoundingClientRect() };
}

function visit(node: Node, copy: Copy): void {
  if (node instanceof Text) return copyText(node, copy);
  if (!(node instanceof Element) || node.matches(controls)) return;
  const style = getComputedStyle(node);
  if (style.display === 'none' || style.visibility === 'hidden') return;
  const box = node.getBoundingClientRect();
  const place = { x: box.x, y: box.y, width: box.width, height: box.height };
  copyBox(style, box, copy);
  if (node instanceof SVGSVGElement) {
    const drawing = copyDrawing(node);
    for (const [name, value] of Object.entries({ ...place, overflow: style.overflowX })) {
      drawing.setAttribute(name, String(value));
    }
    add(copy, box, drawing);
  } else if (node instanceof HTMLCanvasElement) {
    const image = svg('image', { ...place, preserveAspectRatio: 'none' });
    image.setAttributeNS('http://www.w3.org/1999/xlink', 'xlink:href', node.toDataURL());
    add(copy, box, image);
  } else for (const child of node.childNodes) visit(child, copy);
}

function copyBox(style: CSSStyleDeclaration, box: DOMRect, copy: Copy): void {
  const { x, y, width, height, left, top, right, bottom } = box;
  if (style.backgroundColor !== transparent) {
    add(copy, box, svg('rect', { x, y, width, height, fill: style.backgroundColor }));
  }
  const sides = {
    top: `M${left} ${top}H${right}`,
    right: `M${right} ${top}V${bottom}`,
    bottom: `M${left} ${bottom}H${right}`,
    left: `M${left} ${top}V${bottom}`,
  };
  for (const [side, d] of Object.entries(sides)) {
    const thickness = parseFloat(style.getPropertyValue(`border-${side}-width`));
    const stroke = style.getPropertyValue(`border-${side}-color`);
    if (thickness > 0 && stroke !== transparent) add(copy, box, svg('path', { d, stroke, 'stroke-width': thickness }));
  }
}

/** A text element for each line, as the browser has broken them. */
function copyText(node: Text, copy: Copy): void {
  if (!node.parentElement) return;
  const style = getComputedStyle(node.parentElement);
  const range = document.createRange();
  const lines: { start: number; end: number; box: DOMRect }[] = [];
  for (const { index, 0: word } of node.data.matchAll(/\S+/g)) {
    range.setStart(node, index);
    range.setEnd(node, index + word.length);
    const [box, line] = [range.getBoundingClientRect(), lines.at(-1)];
    if (line?.box.top === box.top) {
      line.end = index + word.length;
      line.box.width = box.right - line.box.left;
    } else lines.push({ start: index, end: index + word.length, box });
  }
  for (const { start, end, box } of lines) {
    // The baseline of common fonts lies at four fifths of their height.
    const at = { x: box.left, y: box.top + 0.8 * box.height, fill: style.color };
    add(copy, box, svg('text', { ...at, ...valuesOf(style, fontProperties) }, node.data.slice(start, end)));
  }
}

/** Styles become attributes, with the theme's variables resolved. */
function copyDrawing(original: SVGElement): SVGElement {
  const clone = original.cloneNode() as SVGElement;
  const style = getComputedStyle(original);
  const properties = [
    ...paintProperties,
    ...(style.stroke === 'none' ? [] : strokeProperties),
    ...(original instanceof SVGTextContentElement ? textProperties : []),
  ];
  for (const name of ['class', 'style', 'tabindex', 'role']) clone.removeAttribute(name);
  for (const [name, value] of Object.entries(valuesOf(style, properties))) clone.setAttribute(name, String(value));
  for (const child of original.childNodes) {
    if (!(child instanceof SVGElement)) clone.append(child.cloneNode());
    else if (!child.matches(controls) && getComputedStyle(child).display !== 'none') clone.append(copyDrawing(child));
  }
  return clone;
}

function valuesOf(style: CSSStyleDeclaration, properties: string[]): Attributes {
  return Object.fromEntries(properties.map((name) => [name, style.getPropertyValue(name)]));
}

function add({ shapes, bounds }: Copy, box: DOMRect, shape: SVGElement): void {
  if (box.width === 0 || box.height === 0) return;
  shapes.push(shape);
  bounds.left = Math.min(bounds.left, box.left);
  bounds.top = Math.min(bounds.top, box.top);
  bounds.right = Math.max(bounds.right, box.right);
  bounds.bottom = Math.max(bounds.bottom, box.bottom);
}
