import type { FormatLevel } from '../../../../language/model/design.js';
import { childOf, isCompressed, isIndexedBy, representationOf } from '../spec.js';
import type { DataSpace, Keep, Loop, Rank, Representation, Spec } from '../spec.js';
import { excerpt, refuse, type Notes } from '../yaml/node.js';

/** A rank of a format, and the loops that it spans. */
interface Span {
  rank: Rank;
  loops: Loop[];
}

/** The levels of the format that stores a tile as its ranks say. None if it is dense. */
export function formatLevelsOf(spec: Spec, keep: Keep, notes: Notes): FormatLevel[] {
  const representation = representationOf(spec.sparsity, keep);
  if (!representation) return [];
  const { dataSpace, ranks, place } = representation;
  const subject = `${excerpt(dataSpace.name)} in ${excerpt(keep.level.name)}`;
  const { spans, isShort } = spansOf(spec, keep, representation);
  if (isShort && !spec.nest.isStarting) {
    refuse(place, `The format of ${subject} has fewer ranks than its tiling needs. Add a rank, or flatten some.`);
  }
  if (isShort)
    notes.add(place, `The format of ${subject} has too few ranks for the starting mapping, so some are flattened.`);
  if (dataSpace.projection.length === 0) return [];

  // Whichever ranks are spare, it is the last that says whether zeros are stored.
  const last = { rank: ranks[ranks.length - 1], loops: spans.at(-1)?.loops ?? [] };
  const levels: FormatLevel[] = [];
  let waiting: Loop[] = [];
  for (const span of [...spans.slice(0, -1), last]) {
    const loops = [...waiting, ...span.loops];
    const level = levelOf(span.rank, span === last);
    const cuts = cutsOf(dataSpace, loops, spec.nest.loops);
    const isFree = level.kind === 'dense' && !level.bits;
    waiting = isFree ? loops : [];
    if (span === last && cuts.length === 0) cuts.push(...dataSpace.projection.map((_, rank) => ({ rank, size: 1 })));
    if (cuts.length > 0 && (!isFree || (span === last && levels.length > 0))) levels.push({ ...level, cuts });
    if (span !== last && span.rank.payloadBits > 0 && (level.kind === 'bitmask' || level.kind === 'runs')) {
      notes.add(place, `The payloads of the outer ${span.rank.format} ranks of ${subject} are not counted.`);
    }
  }
  if (isCompressed(representation) && last.rank.format !== 'B' && last.rank.metadataBits === 0) {
    notes.add(place, `The metadata of ${subject} has no width, so it takes no bits. Give 'metadata_datawidth'.`);
  }
  return levels;
}

/** The innermost ranks repeat those of the next keep further in. The others take the loops between the two. */
export function spansOf(spec: Spec, keep: Keep, representation: Representation): { spans: Span[]; isShort: boolean } {
  const { nest, sparsity } = spec;
  const { ranks, isInnerFirst } = representation;
  const child = childOf(nest, keep);
  const own = (from: number, to?: number): Loop[] =>
    nest.loops.slice(from, to).filter(({ dimension }) => isIndexedBy(keep.dataSpace, dimension));
  const below = child && representationOf(sparsity, child);
  const tiles = below ? spansOf(spec, child, below).spans.map(({ loops }) => loops) : [own(child?.depth ?? Infinity)];
  const inner = tiles.filter((loops) => loops.length > 0);
  const repeated = inner.slice(-ranks.length);
  const free = ranks.slice(0, ranks.length - repeated.length);

  const left = own(keep.depth, child?.depth);
  const inOrder = <Item>(items: Item[]): Item[] => (isInnerFirst ? items.reverse() : items);
  inOrder(left);
  const outer = inOrder(
    inOrder([...free]).map((rank) => ({ rank, loops: inOrder(left.splice(0, runLength(rank, left))) })),
  );
  const spans = [...outer, ...repeated.map((loops, place) => ({ rank: ranks[free.length + place], loops }))].filter(
    ({ loops }) => loops.length > 0,
  );
  const over = [...left, ...inner.slice(0, -ranks.length).flat()];
  if (over.length > 0) {
    const span = spans[isInnerFirst ? 0 : Math.max(0, spans.length - repeated.length - 1)];
    span.loops = nest.loops.filter((loop) => over.includes(loop) || span.loops.includes(loop));
  }
  return { spans, isShort: over.length > 0 };
}

/** How many of the loops a rank takes: one, or a run of those that it flattens. */
function runLength({ flattened }: Rank, loops: Loop[]): number {
  const runs = flattened.map((group) => {
    const end = loops.findIndex(({ dimension }) => !group.includes(dimension));
    return end < 0 ? loops.length : end;
  });
  return runs.reduce((longest, run) => Math.max(longest, run), 1);
}

function levelOf({ format, metadataBits, payloadBits }: Rank, isLast: boolean): Omit<FormatLevel, 'cuts'> {
  if (format === 'B') return { kind: 'bitmask' };
  if (format === 'UB') return { kind: 'dense', bits: 1 };
  if (format === 'RLE' && metadataBits > 0) return { kind: 'runs', bits: metadataBits };
  if (format === 'CP' || format === 'RLE')
    return { kind: 'coordinates', bits: metadataBits + (isLast ? 0 : payloadBits) };
  return format === 'UOP' && !isLast && payloadBits > 0 ? { kind: 'offsets', bits: payloadBits } : { kind: 'dense' };
}

/** Tiles overlap along a rank such as P + R, so that is cut only once, by the innermost of its loops. */
function cutsOf({ projection }: DataSpace, loops: Loop[], all: Loop[]): FormatLevel['cuts'] {
  const cuts = projection.flatMap((terms, rank) => {
    const moves = (loop: Loop): boolean => terms.some(({ dimension }) => dimension === loop.dimension);
    const innermost = loops.findLast(moves);
    if (!innermost) return [];
    const varying = terms.filter(({ dimension }) => dimension.size > 1);
    const isPlain = varying.length === 1 && varying[0].factor === 1;
    if (!isPlain && innermost !== all.findLast(moves)) return [];
    return [{ rank, size: isPlain ? innermost.step : 1, place: loops.indexOf(innermost) }];
  });
  return cuts.sort((a, b) => a.place - b.place).map(({ rank, size }) => ({ rank, size }));
}
