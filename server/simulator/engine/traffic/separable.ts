import { isParallel, type Level, type ParallelLevel } from '../../nest.js';
import type { Store } from '../../store.js';
import { product } from '../../tensors/tensor.js';
import { cloneBox, selectPiece } from '../box.js';
import type { Dependence } from '../dependence.js';
import { indicesIn, intersects, linkedGroups } from '../index-groups.js';
import type { Footprint } from '../tiles/footprint.js';
import { sizeOfRuns, subtractRuns, uniteRuns, type Runs } from '../tiles/runs.js';
import { shareKey, type Member } from './cohort-walk.js';
import type { Links } from './links.js';
import { dealerByCount, dealsByCount, type Dealer } from './work-lists.js';

/** Elements that enter the instances of a keep, and the requests that this makes of their parents. */
export interface Movement {
  entries: number;
  requests: number;
}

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
  const isEven = context.evenDensity(child.keep.tensor, child.depth) !== undefined;
  const isAdditive = ({ encoding, byInstance }: Store): boolean =>
    !byInstance && (!encoding.compressed || (isEven && !encoding.streamBits));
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

/** By unit: one factor of each instance's tile. */
type Holdings = Map<number, Runs>;

/** The first and the last tile of each instance in some stretch of the nest. */
interface Span {
  first: Holdings;
  last: Holdings;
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
      const tiles = new Map(members.map(({ unit, box }) => [unit, this.footprint.runs(box)]));
      add(this.sizes, this.measure(tiles), weight);
      this.links.context.tick(4 * members.length);
      span = { first: tiles, last: tiles };
    } else span = isParallel(level) ? this.parallel(level, members, weight) : this.loop(level, members, weight);
    if (depth > from) {
      // When a loop of another group steps, this one goes back from its last tiles to its first.
      const overlap = this.overlap(span.first, span.last);
      for (let other = from; other < depth; other++) add(this.kept[other], overlap, weight);
    }
    return span;
  }

  private loop(level: Level, members: Member[], weight: number): Span {
    const [{ index, step }] = level.cuts;
    const shift = this.footprint.strideOf(index) * step;
    const sequence = this.sequence(level, weight);
    for (let piece = 0; ;) {
      let alike = Infinity;
      const active = members.flatMap(({ box: whole, unit }) => {
        const box = cloneBox(whole);
        box.lo[index] += piece * step;
        box.hi[index] = Math.min(whole.hi[index], box.lo[index] + step);
        if (box.lo[index] >= box.hi[index]) return [];
        alike = Math.min(alike, this.dependence.alike(box, index, step, whole.hi[index]));
        return [{ box, unit }];
      });
      if (active.length === 0) return sequence.span();
      sequence.append(this.span(level.depth + 1, active, weight * alike), alike, shift);
      piece += alike;
    }
  }

  private parallel(level: ParallelLevel, members: Member[], weight: number): Span {
    const { depth, cuts, pes, units } = level;
    const deal = this.dealers.get(depth) ?? dealerByCount(this.links.context, level);
    this.dealers.set(depth, deal);
    const sequence = this.sequence(level, weight);
    for (let place = 0; ; place++) {
      const cohort: Member[] = [];
      for (const { box: whole, unit } of members) {
        const { items, starts } = deal(whole);
        for (let pe = 0; pe < pes; pe++) {
          if (starts[pe] + place >= starts[pe + 1]) continue;
          const box = cloneBox(whole);
          selectPiece(whole, cuts, items[starts[pe] + place], box);
          cohort.push({ box, unit: unit + (pe * units) / pes });
        }
      }
      if (cohort.length === 0) return sequence.span();
      sequence.append(this.span(depth + 1, cohort, weight), 1, 0);
    }
  }

  /** Joins the spans of a loop's iterations; each may stand for several, whose tiles are `shift` apart. */
  private sequence(
    level: Level,
    weight: number,
  ): { append(span: Span, repeats: number, shift: number): void; span(): Span } {
    const kept = this.kept[level.depth];
    const last: Holdings = new Map();
    let first: Holdings | undefined;
    let before: Holdings | undefined;
    return {
      span: () => ({ first: first ?? last, last }),
      append: (span, repeats, shift) => {
        if (before) {
          // An instance that sat out the iteration before would have to look further back than the others.
          for (const unit of span.first.keys()) this.isRegular &&= before.has(unit);
          add(kept, this.overlap(span.first, before), weight);
        }
        if (repeats > 1) add(kept, this.overlap(shifted(span.first, shift), span.last), weight * (repeats - 1));
        first ??= span.first;
        before = shifted(span.last, shift * (repeats - 1));
        this.evict(level, last, before);
        for (const [unit, runs] of before) last.set(unit, runs);
      },
    };
  }

  /** An instance that sits out an iteration loses its sums if a keep above it moves on meanwhile. */
  private evict(level: Level, held: Holdings, active: Holdings): void {
    const above = this.evicting.find(({ depth }) => depth > level.depth);
    if (!above || this.footprint.ranks.length === 0) return;
    const { units } = this.links.context.nest.levels[above.depth];
    for (const unit of held.keys()) {
      if (active.has(unit)) continue;
      this.isRegular &&= level.cuts.every(({ index }) => this.footprint.indices.includes(index));
      if (active.has(unit - (unit % units))) held.set(unit, []);
    }
  }

  private overlap(tiles: Holdings, before: Holdings): Movement {
    const all = this.measure(tiles);
    const entering = new Map([...tiles].map(([unit, runs]) => [unit, subtractRuns(runs, before.get(unit) ?? [])]));
    const { entries, requests } = this.measure(entering);
    return { entries: all.entries - entries, requests: all.requests - requests };
  }

  private measure(tiles: Holdings): Movement {
    let entries = 0;
    for (const runs of tiles.values()) entries += sizeOfRuns(runs);
    if (tiles.size === 1 || this.sharing.length === 0) return { entries, requests: entries };
    const groups = new Map<number, Runs[]>();
    for (const [unit, runs] of tiles) {
      const key = shareKey(unit, this.sharing);
      if (!groups.get(key)?.push(runs)) groups.set(key, [runs]);
    }
    let requests = 0;
    for (const group of groups.values()) requests += sizeOfRuns(uniteRuns(group));
    return { entries, requests };
  }
}

function add(total: Movement, { entries, requests }: Movement, weight: number): void {
  total.entries += entries * weight;
  total.requests += requests * weight;
}

function shifted(holdings: Holdings, shift: number): Holdings {
  if (shift === 0) return holdings;
  return new Map([...holdings].map(([unit, runs]) => [unit, runs.map((position) => position + shift)]));
}
