import { isParallel, type Level, type ParallelLevel } from '../../nest.js';
import type { Store } from '../../store.js';
import { cloneBox, selectPiece } from '../box.js';
import type { Dependence } from '../dependence.js';
import { indicesIn, intersects } from '../index-groups.js';
import type { Footprint } from '../tiles/footprint.js';
import { subtractRuns } from '../tiles/runs.js';
import type { Member } from './cohort-walk.js';
import { addMovement, areApart, matching, measure, movementWithout, noMovement, shifted } from './holdings.js';
import type { Holding, Movement, Route } from './holdings.js';
import type { Links } from './links.js';
import { totalOf } from './tally.js';
import { dealerByCount, type Dealer } from './work-lists.js';

export interface FactorPlan {
  route: Route;
  /** Keeps above that take an output out of this one when it leaves them. */
  evicting: readonly Store[];
  /** Leaves out the pieces in which tiles only come again. */
  firstVisitsOnly: boolean;
}

/** One factor of the first and the last tile of each instance in some stretch of the nest, rising by unit. */
interface Span {
  first: readonly Holding[];
  last: readonly Holding[];
  /** What it takes to bring in all of `first`. */
  opening: Movement;
}

/** One group of indices, walked alone. */
export class Factor {
  /** Summed over all visits; and, by the depth of the loop that steps, what the visit before had already. */
  readonly sizes = noMovement();
  readonly kept: Movement[];
  private readonly dependence: Dependence;
  private readonly dealers = new Map<number, Dealer>();
  private isRegular = true;

  constructor(
    private readonly links: Links,
    private readonly indices: readonly number[],
    private readonly footprint: Footprint,
    private readonly depth: number,
    private readonly plan: FactorPlan,
  ) {
    this.kept = Array.from({ length: depth }, noMovement);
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
      span = { first: tiles, last: tiles, opening: measure(tiles, this.plan.route) };
      addMovement(this.sizes, span.opening, weight);
      this.links.context.tick(4 * members.length);
    } else span = isParallel(level) ? this.parallel(level, members, weight) : this.loop(level, members, weight);
    if (depth > from) {
      // When a loop of another group steps, this one goes back from its last tiles to its first.
      const overlap = this.overlap(span, 0, span.last);
      for (let other = from; other < depth; other++) addMovement(this.kept[other], overlap, weight);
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
      if (this.plan.firstVisitsOnly && !this.movesTiles(level)) return this.span(level.depth + 1, active, weight);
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
      // In lists, a later piece of a sum can come before its first.
      if (joined && this.plan.firstVisitsOnly) this.isRegular &&= this.movesTiles(level);
      const span = this.span(depth + 1, cohort, weight);
      joined = this.joined(level, joined, before, span, weight);
      before = span.last;
    }
  }

  /** Whether each piece of the loop has a tile of its own. */
  private movesTiles({ cuts }: Level): boolean {
    return cuts.every(({ index }) => this.footprint.indices.includes(index));
  }

  /** The span of several alike iterations, whose tiles are `shift` apart, from that of the first. */
  private repeated(level: Level, span: Span, repeats: number, shift: number, weight: number): Span {
    if (repeats === 1) return span;
    addMovement(this.kept[level.depth], this.overlap(span, shift, span.last), weight * (repeats - 1));
    return { ...span, last: shifted(span.last, shift * (repeats - 1)) };
  }

  /** The span of a loop's iterations so far, of which the last ended with `before`, and one more. */
  private joined(level: Level, soFar: Span | undefined, before: readonly Holding[], next: Span, weight: number): Span {
    if (!soFar) return next;
    // An instance that sat out the iteration before would have to look further back than the others.
    this.isRegular &&= matching(next.first, before).every((holding) => holding !== undefined);
    addMovement(this.kept[level.depth], this.overlap(next, 0, before), weight);
    const newer = matching(soFar.last, next.last);
    return { ...soFar, last: soFar.last.map((held, at) => newer[at] ?? this.afterSittingOut(level, held, next)) };
  }

  /** An instance that sits out an iteration loses its sums if a keep above it moves on meanwhile. */
  private afterSittingOut(level: Level, held: Holding, iteration: Span): Holding {
    const above = this.plan.evicting.find(({ depth }) => depth > level.depth);
    if (!above || this.footprint.ranks.length === 0) return held;
    this.isRegular &&= this.movesTiles(level);
    const first = held.unit - (held.unit % this.links.context.nest.levels[above.depth].units);
    return iteration.last.some(({ unit }) => unit === first) ? { ...held, runs: [] } : held;
  }

  /** What need not move of the span's first tiles, moved on by `shift`, because the instances hold `before`. */
  private overlap({ first, opening }: Span, shift: number, before: readonly Holding[]): Movement {
    if (first === before && shift === 0) return opening;
    const held = matching(first, before);
    if (first.every((tile, at) => areApart(tile, shift, held[at]))) return noMovement();
    const entering = first.map((tile, at) => {
      const old = held[at];
      return old ? { ...tile, runs: subtractRuns(tile.runs, old.runs, old.shift - tile.shift - shift) } : tile;
    });
    const { route } = this.plan;
    const spared = movementWithout(opening, measure(entering, route));
    if (route.namesAskers) {
      // Who asks is a product over the groups only if the instances that share a tile all hold it, or all lack it.
      const holding = first.filter((_, at) => entering[at].runs.length === 0);
      this.isRegular &&= totalOf(measure(holding, route).requests) === totalOf(spared.requests);
    }
    return spared;
  }
}
