import type { Cut } from '../../../../language/model/design.js';
import type { ParallelLevel } from '../../nest.js';
import { cloneBox, selectPiece, type Box } from '../box.js';
import type { Context } from '../context.js';
import { guidesAmong, occupiedValues, type Condition } from '../counting/condition.js';
import type { Dependence } from '../dependence.js';
import type { Footprint } from '../tiles/footprint.js';
import { Mark, type Trail } from '../trail.js';
import type { Dealer, WorkLists } from './work-lists.js';

/** A PE at one point of the nest, named by the first unit under it. */
export interface Member {
  box: Box;
  unit: number;
}

/** The place in a block after its first `after` tests. */
export interface Point {
  depth: number;
  after: number;
}

/** Something to do in each visit of a point, for the members that get there. */
export interface Action extends Point {
  run(members: readonly Member[], walk: CohortWalk): void;
}

export interface WalkLevel {
  cuts: readonly Cut[];
  tests: readonly Condition[];
  /** Without it, the loop is walked as a `for`. PEs that go `together` form one cohort. */
  parallel?: { level: ParallelLevel; deal: Dealer; together: boolean };
}

export interface WalkPlan {
  levels: readonly WalkLevel[];
  /** In the order in which they happen. */
  actions: readonly Action[];
  dependence: Dependence;
  /** Alike iterations that it takes for the actions' state to repeat. */
  warmUps: number;
  /** Indices along which that state moves, so that the last of alike iterations must be gone through to set it. */
  moving?: readonly number[];
  visitsDropped?: boolean;
}

/** A number that the members which share transfers across the given parallels have in common. */
export function shareKey(unit: number, sharing: readonly ParallelLevel[]): number {
  let key = unit;
  for (const { units, pes } of sharing) key -= (unit % units) - (unit % (units / pes));
  return key;
}

/** What one level of the walk reuses from visit to visit. */
interface Scratch {
  actions: Action[];
  guides: Footprint[];
  /** The members that pass the first so many tests, up to `tested`. */
  passed: Member[][];
  tested: number;
  /** By cut. */
  loops: { active: Member[]; lo: number[]; hi: number[] }[];
  pool: Member[];
  marks: Mark[];
  cohort: Member[];
}

/** Walks the nest down to the last action, with the PEs that may share transfers in lock step, lowest first. */
export class CohortWalk {
  /** How many alike visits the current one stands for. */
  weight = 1;
  /** The depth of the outermost `pack` that has dropped the current item. */
  droppedAt = Infinity;
  /** An action may set this to end the walk. */
  stopped = false;
  private readonly lastDepth: number;
  private readonly scratch: Scratch[];
  private readonly trail: Trail;

  constructor(
    private readonly context: Context,
    private readonly plan: WalkPlan,
  ) {
    const { levels, actions } = plan;
    this.lastDepth = Math.max(...actions.map(({ depth }) => depth));
    this.scratch = levels.slice(0, this.lastDepth + 1).map(({ cuts }, depth) => {
      const next = Math.min(...actions.map((action) => (action.depth > depth ? action.depth : Infinity)));
      const after = Math.min(...actions.map((action) => (action.depth === next ? action.after : Infinity)));
      const ahead = levels.slice(depth + 1, next + 1);
      return {
        actions: actions.filter((action) => action.depth === depth),
        guides: guidesAmong(ahead.flatMap((level) => level.tests.slice(0, level === levels[next] ? after : undefined))),
        passed: [],
        tested: 0,
        loops: cuts.map(() => ({ active: [], lo: [], hi: [] })),
        pool: [],
        marks: cuts.map(() => new Mark(context.nest.levels[depth].end.source)),
        cohort: [],
      };
    });
    this.trail = this.scratch.flatMap(({ marks }) => marks);
  }

  run(depth: number, box: Box): void {
    this.context.track(this.trail, () => this.block(depth, [{ box, unit: 0 }]));
  }

  private block(depth: number, members: Member[]): void {
    const { tests, parallel } = this.plan.levels[depth];
    const scratch = this.scratch[depth];
    scratch.passed[0] = members;
    scratch.tested = 0;
    for (const action of scratch.actions) action.run(passing(scratch, tests, action.after), this);
    this.context.tick(members.length);
    if (depth === this.lastDepth) return;
    const going = passing(scratch, tests, tests.length);
    if (going.length === 0) return;
    if (parallel) this.parallel(depth, parallel, going);
    else this.loop(depth, 0, going);
  }

  private loop(depth: number, place: number, members: Member[]): void {
    const { cuts } = this.plan.levels[depth];
    if (place === cuts.length) return this.block(depth + 1, members);
    const { index, step } = cuts[place];
    const { guides, loops, marks } = this.scratch[depth];
    const { active, lo, hi } = loops[place];
    let pieces = 0;
    for (let at = 0; at < members.length; at++) {
      lo[at] = members[at].box.lo[index];
      hi[at] = members[at].box.hi[index];
      pieces = Math.max(pieces, Math.ceil((hi[at] - lo[at]) / step));
    }
    const isGuided = guides.length > 0 && members.length === 1;
    const occupied = isGuided ? occupiedValues(guides, members[0].box, index, pieces) : undefined;
    const { weight } = this;
    for (let piece = 0, next = 0, warm = 0; piece < pieces && !this.stopped;) {
      if (occupied) {
        while (next < occupied.length && occupied[next] < lo[0] + piece * step) next++;
        if (next === occupied.length) break;
        piece = Math.floor((occupied[next] - lo[0]) / step);
      }
      let alike = Infinity;
      let length = 0;
      for (let at = 0; at < members.length; at++) {
        const { box } = members[at];
        if (lo[at] + piece * step >= hi[at]) continue;
        box.lo[index] = lo[at] + piece * step;
        box.hi[index] = Math.min(hi[at], box.lo[index] + step);
        if (alike > 1) alike = Math.min(alike, this.plan.dependence.alike(box, index, step, hi[at]));
        active[length++] = members[at];
      }
      if (active.length !== length) active.length = length;
      const isWarmUp = alike > 1 && warm < this.plan.warmUps;
      if (occupied) marks[place].set(next, 1, occupied.length);
      else {
        // The warm-ups and the one iteration that stands for the rest take equal shares of the time.
        const share = alike > 1 ? (alike + warm) / (this.plan.warmUps + 1) : 1;
        marks[place].set(piece + warm * (share - 1), share, pieces);
      }
      warm = isWarmUp ? warm + 1 : 0;
      const repeats = isWarmUp ? 1 : alike;
      this.weight = weight * repeats;
      this.loop(depth, place + 1, active);
      if (repeats > 1 && this.plan.moving?.includes(index)) {
        for (const { box } of active) {
          box.lo[index] += (repeats - 1) * step;
          box.hi[index] += (repeats - 1) * step;
        }
        this.weight = 0;
        marks[place].span = 0;
        this.loop(depth, place + 1, active);
      }
      piece += repeats;
    }
    this.weight = weight;
    marks[place].total = 0;
    for (let at = 0; at < members.length; at++) {
      members[at].box.lo[index] = lo[at];
      members[at].box.hi[index] = hi[at];
    }
  }

  private parallel(
    depth: number,
    { level, deal, together }: NonNullable<WalkLevel['parallel']>,
    members: Member[],
  ): void {
    const { pool, cohort, marks } = this.scratch[depth];
    const { cuts, pes, units } = level;
    const lists = members.map(({ box }) => deal(box));
    let length = 0;
    const enrol = (at: number, pe: number, item: number): void => {
      const { box, unit } = members[at];
      const member = (pool[length] ??= { box: cloneBox(box), unit: 0 });
      selectPiece(box, cuts, item, member.box);
      member.unit = unit + (pe * units) / pes;
      cohort[length++] = member;
    };
    const go = (): void => {
      if (length === 0) return;
      if (cohort.length !== length) cohort.length = length;
      length = 0;
      this.block(depth + 1, cohort);
    };
    const enrolAt = (at: number, pe: number, place: number): void => {
      const { items, starts } = lists[at];
      if (starts[pe] + place < starts[pe + 1]) enrol(at, pe, items[starts[pe] + place]);
    };
    const longest = lists.reduce((most, own) => Math.max(most, own.longest), 0);
    for (let place = 0; place < longest && !this.stopped; place++) {
      marks[0].set(place, 1, longest);
      // Only a whole cohort keeps the order of lock step, so it is split only where it had one member.
      if (together || members.length > 1) {
        for (let at = 0; at < members.length; at++) for (let pe = 0; pe < pes; pe++) enrolAt(at, pe, place);
        go();
      } else {
        for (let pe = 0; pe < pes; pe++) {
          marks[0].set(place * pes + pe, 1, longest * pes);
          enrolAt(0, pe, place);
          go();
        }
      }
    }
    marks[0].total = 0;
    if (!this.plan.visitsDropped) return;
    const outer = this.droppedAt;
    this.droppedAt = Math.min(outer, depth);
    for (const [item, droppers] of droppersByItem(lists)) {
      for (const at of droppers) enrol(at, 0, item);
      go();
    }
    this.droppedAt = outer;
  }
}

const NOBODY: Member[] = [];

function passing(scratch: Scratch, tests: readonly Condition[], count: number): Member[] {
  const { passed } = scratch;
  for (; scratch.tested < count; scratch.tested++) {
    const members = passed[scratch.tested];
    const test = tests[scratch.tested];
    if (members.length === 1) passed[scratch.tested + 1] = test.holdsIn(members[0].box) ? members : NOBODY;
    else passed[scratch.tested + 1] = members.length > 0 ? members.filter(({ box }) => test.holdsIn(box)) : NOBODY;
  }
  return passed[count];
}

function droppersByItem(lists: readonly WorkLists[]): Map<number, number[]> {
  const droppers = new Map<number, number[]>();
  lists.forEach(({ dropped }, at) => {
    for (const item of dropped) if (!droppers.get(item)?.push(at)) droppers.set(item, [at]);
  });
  return droppers;
}
