import { isParallel, type Level, type ParallelLevel } from '../../nest.js';
import type { Store } from '../../store.js';
import { product } from '../../tensors/tensor.js';
import { cloneBox, selectPiece } from '../box.js';
import type { Dependence } from '../dependence.js';
import { indicesIn, intersects, linkedGroups } from '../index-groups.js';
import type { Footprint } from '../tiles/footprint.js';
import { subtractRuns } from '../tiles/runs.js';
import type { Member } from './cohort-walk.js';
import { areApart, matching, measure, shifted, type Holding, type Movement } from './holdings.js';
import type { Links } from './links.js';
import { sizesSuffice } from './uniformity.js';
import { dealerByCount, dealsByCount, type Dealer } from './work-lists.js';

/**
 * The movement into `stores[place]` when no data decides it, or nothing if the nest is too irregular.
 *
 * Indices that share no subscript and no `parallel` move independently, so a tile is a product of factors, one for
 * each such group. So is its overlap with the tile before, once we know which loop stepped between the two. Each
 * group is therefore walked alone, and the totals are sums, over that loop, of products over the groups.
 */
export function separableMovement(links: Links, stores: readonly Store[], place: number): Movement | undefined {
  const { context, timing } = links;
  const { nest } = context;
  const [parent, child] = [stores[place - 1], stores[place]];
  const [footprint, ...others] = context.footprints(child.keep.tensor);
  const parallels = nest.parallels(0, child.depth);
  const isAdditive = (store: Store): boolean => !store.byInstance && sizesSuffice(context, store, child);
  if (child.keep.statement.buffers && !nest.isOutput(child.keep.tensor)) return undefined;
  if (others.length > 0 || !isAdditive(parent) || !isAdditive(child)) return undefined;
  if (links.guardsOf(child.depth, child.keep.statement).length > 0) return undefined;
  if (!parallels.every((level) => dealsByCount(context, timing, level, false))) return undefined;
  if (footprint.ranks.some(({ terms, padded }) => terms.length === 0 && padded)) return { entries: 0, requests: 0 };

  const ties = [...footprint.ranks.map(({ terms }) => terms), ...parallels.map(({ cuts }) => cuts)].map(indicesIn);
  const evicting = nest.isOutput(child.keep.tensor) ? stores.slice(1, place) : [];
  const factors = linkedGroups([...nest.sizes.keys()], ties).map((group) => {
    const own = footprint.outline(footprint.ranks.filter(({ terms }) => intersects(indicesIn(terms), group)));
    return new Factor(links, group, own, child.depth, links.sharing(parent, child.depth), evicting);
  });
  if (!factors.every((factor) => factor.walk())) return undefined;
  const total = (field: keyof Movement): number => {
    let moved = product(factors.map(({ sizes }) => sizes[field]));
    for (let depth = 0; depth < child.depth; depth++) moved -= product(factors.map(({ kept }) => kept[depth][field]));
    return moved;
  };
  return { entries: total('entries'), requests: total('requests') };
}

/** One factor of the first and the last tile of each instance in some stretch of the nest, rising by unit. */
interface Span {
  first: readonly Holding[];
  last: readonly Holding[];
  /** What it takes to bring in all of `first`. */
  opening: Movement;
}

/** One group of indices, walked alone. */
class Factor {
  /** Summed over all visits; and, by the depth of the loop that steps, what the visit before had already. */
  readonly sizes: Movement = { entries: 0, requests: 0 };
  readonly kept: Movement[];
  private readonly dependence: Dependence;
  private readonly dealers = new Map<number, Dealer>();
  private isRegular = true;

  constructor(
    private readonly links: Links,
    private readonly indices: readonly number[],
    private readonly footprint: Footprint,
    private readonly depth: number,
    private readonly sharing: readonly ParallelLevel[],
    /** Keeps above that take an output out of this one when it leaves them. */
    private readonly evicting: readonly Store[],
  ) {
    this.kept = Array.from({ length: depth }, () => ({ entries: 0, requests: 0 }));
    this.dependence = links.context.dependence([footprint]);
  }

  walk(): boolean {
    this.span(0, [{ box: this.links.context.whole(), unit: 0 }], 1);
    return this.isRegular;
  }

  private span(from: number, members: Member[], weight: number): Span {
    const { levels } = this.links.context.nest;
    let depth = from;
    while (depth < this.depth && !intersects(indicesIn(levels[depth].cuts), this.indices)) depth++;
    const level = levels[depth];
    let span: Span;
    if (depth === this.depth) {
      const tiles = members.map(({ unit, box }) => ({ unit, runs: this.footprint.runs(box), shift: 0 }));
      span = { first: tiles, last: tiles, opening: measure(tiles, this.sharing) };
      add(this.sizes, span.opening, weight);
      this.links.context.tick(4 * members.length);
    } else span = isParallel(level) ? this.parallel(level, members, weight) : this.loop(level, members, weight);
    if (depth > from) {
      // When a loop of another group steps, this one goes back from its last tiles to its first.
      const overlap = this.overlap(span, 0, span.last);
      for (let other = from; other < depth; other++) add(this.kept[other], overlap, weight);
    }
    return span;
  }

  private loop(level: Level, members: Member[], weight: number): Span {
    const [{ index, step }] = level.cuts;
    const shift = this.footprint.strideOf(index) * step;
    let joined: Span | undefined;
    let before: readonly Holding[] = [];
    for (let piece = 0; ;) {
      let alike = Infinity;
      const active: Member[] = [];
      for (const { box: whole, unit } of members) {
        const start = whole.lo[index] + piece * step;
        if (start >= whole.hi[index]) continue;
        const box = cloneBox(whole);
        box.lo[index] = start;
        box.hi[index] = Math.min(whole.hi[index], start + step);
        alike = Math.min(alike, this.dependence.alike(box, index, step, whole.hi[index]));
        active.push({ box, unit });
      }
      if (joined && active.length === 0) return joined;
      const span = this.repeated(level, this.span(level.depth + 1, active, weight * alike), alike, shift, weight);
      joined = this.joined(level, joined, before, span, weight);
      before = span.last;
      piece += alike;
    }
  }

  private parallel(level: ParallelLevel, members: Member[], weight: number): Span {
    const { depth, cuts, pes, units } = level;
    const deal = this.dealers.get(depth) ?? dealerByCount(this.links.context, level);
    this.dealers.set(depth, deal);
    const lists = members.map(({ box }) => deal(box));
    let joined: Span | undefined;
    let before: readonly Holding[] = [];
    for (let place = 0; ; place++) {
      const cohort: Member[] = [];
      members.forEach(({ box: whole, unit }, at) => {
        const { items, starts } = lists[at];
        for (let pe = 0; pe < pes; pe++) {
          if (starts[pe] + place >= starts[pe + 1]) continue;
          const box = cloneBox(whole);
          selectPiece(whole, cuts, items[starts[pe] + place], box);
          cohort.push({ box, unit: unit + (pe * units) / pes });
        }
      });
      if (joined && cohort.length === 0) return joined;
      const span = this.span(depth + 1, cohort, weight);
      joined = this.joined(level, joined, before, span, weight);
      before = span.last;
    }
  }

  /** The span of several alike iterations, whose tiles are `shift` apart, from that of the first. */
  private repeated(level: Level, span: Span, repeats: number, shift: number, weight: number): Span {
    if (repeats === 1) return span;
    add(this.kept[level.depth], this.overlap(span, shift, span.last), weight * (repeats - 1));
    return { ...span, last: shifted(span.last, shift * (repeats - 1)) };
  }

  /** The span of a loop's iterations so far, of which the last ended with `before`, and one more. */
  private joined(level: Level, soFar: Span | undefined, before: readonly Holding[], next: Span, weight: number): Span {
    if (!soFar) return next;
    // An instance that sat out the iteration before would have to look further back than the others.
    this.isRegular &&= matching(next.first, before).every((holding) => holding !== undefined);
    add(this.kept[level.depth], this.overlap(next, 0, before), weight);
    const newer = matching(soFar.last, next.last);
    return { ...soFar, last: soFar.last.map((held, at) => newer[at] ?? this.afterSittingOut(level, held, next)) };
  }

  /** An instance that sits out an iteration loses its sums if a keep above it moves on meanwhile. */
  private afterSittingOut(level: Level, held: Holding, iteration: Span): Holding {
    const above = this.evicting.find(({ depth }) => depth > level.depth);
    if (!above || this.footprint.ranks.length === 0) return held;
    this.isRegular &&= level.cuts.every(({ index }) => this.footprint.indices.includes(index));
    const first = held.unit - (held.unit % this.links.context.nest.levels[above.depth].units);
    return iteration.last.some(({ unit }) => unit === first) ? { ...held, runs: [] } : held;
  }

  /** What need not move of the span's first tiles, moved on by `shift`, because the instances hold `before`. */
  private overlap({ first, opening }: Span, shift: number, before: readonly Holding[]): Movement {
    if (first === before && shift === 0) return opening;
    const held = matching(first, before);
    if (first.every((tile, at) => areApart(tile, shift, held[at]))) return { entries: 0, requests: 0 };
    const entering = first.map((tile, at) => {
      const old = held[at];
      return old ? { ...tile, runs: subtractRuns(tile.runs, old.runs, old.shift - tile.shift - shift) } : tile;
    });
    const { entries, requests } = measure(entering, this.sharing);
    return { entries: opening.entries - entries, requests: opening.requests - requests };
  }
}

function add(total: Movement, { entries, requests }: Movement, weight: number): void {
  total.entries += entries * weight;
  total.requests += requests * weight;
}
