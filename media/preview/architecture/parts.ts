import type { Link, Outline } from '../../../language/model/outline.js';
import type { Result } from '../../../language/model/result.js';

/** A box of the diagram. Its id is made of names, so it lasts through edits. */
export type Part = Leaf | ArrayPart;

export interface Leaf {
  kind: 'memory' | 'unit';
  id: string;
  /** In the outline's `memories` or `units`. */
  place: number;
}

export interface ArrayPart {
  kind: 'array';
  id: string;
  /** Those of one `array` statement. */
  axes: number[];
  parts: Part[];
}

/** A link between two boxes that are in sight. */
export interface Wire {
  link: Link;
  from: string;
  to: string;
}

const idOf = (kind: Part['kind'], name: string): string => `${kind}:${name}`;

/** What lies directly in an axis, or at the top. */
export function partsOf(outline: Outline, within?: number): Part[] {
  const leaves = (kind: Leaf['kind'], all: { name: string; axes: number[] }[]): Leaf[] =>
    all.flatMap(({ name, axes }, place) => (axes.at(-1) === within ? [{ kind, id: idOf(kind, name), place }] : []));
  const arrays = outline.axes.flatMap(({ parent }, axis) => (parent === within ? [arrayOf(outline, axis)] : []));
  return [...leaves('memory', outline.memories), ...arrays, ...leaves('unit', outline.units)];
}

function arrayOf(outline: Outline, axis: number): ArrayPart {
  const { name, source } = outline.axes[axis];
  const parts = partsOf(outline, axis);
  const array: ArrayPart = { kind: 'array', id: idOf('array', name), axes: [axis], parts };
  const [only] = parts;
  const isBeside =
    parts.length === 1 && only.kind === 'array' && outline.axes[only.axes[0]].source.line === source.line;
  return isBeside ? { ...array, axes: [axis, ...only.axes], parts: only.parts } : array;
}

/** A part and all that it holds, outermost first. */
export function everyPart(parts: Part[]): Part[] {
  return parts.flatMap((part) => (part.kind === 'array' ? [part, ...everyPart(part.parts)] : [part]));
}

/** For each part, the box that shows it: its own, or that of the outermost collapsed array around it. */
export function boxesOf(parts: Part[], collapsed: ReadonlySet<string>): Map<string, string> {
  const boxes = new Map<string, string>();
  for (const part of everyPart(parts)) {
    if (boxes.has(part.id)) continue;
    for (const { id } of collapsed.has(part.id) ? everyPart([part]) : [part]) boxes.set(id, part.id);
  }
  return boxes;
}

/** Links within a collapsed array are left out. */
export function wiresOf(links: Link[], boxes: Map<string, string>): Wire[] {
  return links.flatMap((link) => {
    const from = boxes.get(idOf('memory', link.from));
    const to = boxes.get(idOf(link.toUnit ? 'unit' : 'memory', link.to));
    return from === undefined || to === undefined || from === to ? [] : [{ link, from, to }];
  });
}

/** The ids of the parts that the result's bottleneck names: a memory, a unit, or arrays. */
export function bottleneckParts(outline: Outline, parts: Part[], { cause, at }: Result['bottleneck']): string[] {
  const isTimed = outline.memories.some(({ name, timedKeeps }) => name === at && timedKeeps.length > 0);
  if (cause === 'memory' || (cause === 'stall' && isTimed)) return [idOf('memory', at)];
  const names = at.split(', ');
  const arrays = everyPart(parts).filter(
    (part) => part.kind === 'array' && part.axes.some((axis) => names.includes(outline.axes[axis].name)),
  );
  const isAtUnit = arrays.length === 0 || cause === 'compute' || cause === 'zero' || cause === 'gated';
  return isAtUnit ? [idOf('unit', at)] : arrays.map(({ id }) => id);
}
