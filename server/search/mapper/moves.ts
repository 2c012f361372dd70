import type { Random } from '../../simulator/generators/random.js';
import { BYPASSED, copyOf, type Candidate, type Space } from './space.js';

/** Larger factors are not looked for: a range of that length is cut into ragged pieces like any other. */
const LARGEST_FACTOR = 1024;

/**
 * Small changes to a candidate. They change how many pieces a cut makes rather than its step, since the steps further
 * out should then follow. What they give is not yet settled.
 */
export class Moves {
  /** Each kind stands here as often as it should be drawn. */
  private readonly kinds: ((candidate: Candidate) => void)[] = [];
  /** The cuts of indices that have a step to choose. */
  private readonly free: number[];

  constructor(
    private readonly space: Space,
    private readonly random: Random,
  ) {
    const { cuts, cutsOf, sizes, pes, tiles, mapping } = space;
    const isOpen = (cut: number): boolean => !cuts[cut].fixed && !cuts[cut].must;
    this.free = cutsOf.filter((own, index) => sizes[index] > 1 && own.some(isOpen)).flat();
    const loops = mapping.holes.loops.map((loop, place) => ({ ...loop, place }));
    const add = <Item>(weight: number, items: Item[], move: (candidate: Candidate, item: Item) => void): void => {
      const kind = (candidate: Candidate): void => move(candidate, this.pick(items));
      if (items.length > 0) this.kinds.push(...Array.from({ length: weight }, () => kind));
    };
    add(6, this.free, (candidate, cut) => this.moveFactor(candidate, cut));
    add(4, this.free, (candidate, cut) => this.nudge(candidate, cut));
    add(
      3,
      this.free.filter((cut) => pes[cuts[cut].loop] > 1),
      (candidate, cut) => this.fillPes(candidate, cut),
    );
    add(1, this.free.filter(isOpen), (candidate, cut) => this.redraw(candidate, cut));
    add(
      4,
      loops.filter((loop) => loop.anyOrder && loop.cuts.length > 1),
      (candidate, { place }) => this.reorder(candidate, place),
    );
    add(
      2,
      loops.filter(({ policies }) => policies),
      (candidate, { place, policies = [] }) => (candidate.policies[place] = random.below(policies.length)),
    );
    add(
      2,
      tiles.map((_, tile) => tile).filter((tile) => tiles[tile].isOptional || tiles[tile].formats.length > 1),
      (candidate, tile) => this.redrawFormat(candidate, tile),
    );
  }

  neighbourOf(candidate: Candidate): Candidate {
    const next = copyOf(candidate);
    if (this.kinds.length === 0) return next;
    do this.pick(this.kinds)(next);
    while (this.random.fraction() < 0.4);
    return next;
  }

  /** Deals the factors of each size among its cuts, after those that have their number of pieces given. */
  any(): Candidate {
    const { space } = this;
    const candidate = space.smallest();
    const room = [...space.mostItems];
    for (const { loop, fewestPieces } of space.cuts) room[loop] /= fewestPieces;
    const first = this.random.below(space.sizes.length);
    space.sizes.forEach((_, turn) => {
      const index = (first + turn) % space.sizes.length;
      const own = space.cutsOf[index];
      if (own.length === 0) return;
      const pieces = own.map((cut) => space.cuts[cut].fewestPieces);
      for (const factor of factorsOf(Math.ceil(pieces.reduce((rest, each) => rest / each, space.sizes[index])))) {
        const roomy = own.flatMap((cut, at) => {
          const { mostPieces, loop } = space.cuts[cut];
          return pieces[at] * factor <= mostPieces && factor <= room[loop] ? [at] : [];
        });
        const at = roomy.length > 0 ? this.pick(roomy) : 0;
        pieces[at] *= factor;
        room[space.cuts[own[at]].loop] /= factor;
      }
      this.setPieces(candidate, index, pieces);
    });
    space.mapping.holes.loops.forEach(({ anyOrder, cuts, policies }, loop) => {
      if (anyOrder) cuts.forEach(() => this.reorder(candidate, loop));
      candidate.policies[loop] = this.random.below(policies?.length ?? 1);
    });
    space.tiles.forEach((_, tile) => this.redrawFormat(candidate, tile));
    return candidate;
  }

  private moveFactor(candidate: Candidate, cut: number): void {
    this.recut(candidate, cut, (pieces, other) => {
      const factors = factorsOf(other);
      return pieces * (factors.length === 0 || this.random.fraction() < 0.25 ? other : this.pick(factors));
    });
  }

  private nudge(candidate: Candidate, cut: number): void {
    this.recut(candidate, cut, (pieces) => {
      const change = 1 + Math.floor(pieces * 0.5 * this.random.fraction() ** 2);
      return this.random.fraction() < 0.5 ? pieces + change : pieces - change;
    });
  }

  /** Gives the cut the PEs that the loop's other cuts leave, which one of them may first give up. */
  private fillPes(candidate: Candidate, cut: number): void {
    const { loop } = this.space.cuts[cut];
    const rivals = this.free.filter((other) => other !== cut && this.space.cuts[other].loop === loop);
    const piecesOf = (other: number): number => {
      const { index } = this.space.cuts[other];
      return this.piecesOf(candidate, index)[this.space.cutsOf[index].indexOf(other)];
    };
    const holders = rivals.filter((other) => piecesOf(other) > 1);
    if (holders.length > 0 && this.random.fraction() < 0.8) {
      const shrink = (pieces: number): number => (this.random.fraction() < 0.5 ? 1 : 1 + this.random.below(pieces));
      this.recut(candidate, this.pick(holders), shrink);
    }
    const left = rivals.reduce(
      (pes, other) => pes / piecesOf(other),
      Math.min(this.space.pes[loop], this.space.mostItems[loop]),
    );
    this.recut(candidate, cut, () => Math.floor(left));
  }

  private redraw({ steps }: Candidate, cut: number): void {
    const { index, steps: listed } = this.space.cuts[cut];
    const isNear = this.random.fraction() < 0.5;
    if (listed) steps[cut] = this.pick(listed);
    else if (isNear) steps[cut] = Math.max(1, steps[cut] + this.random.below(5) - 2);
    else steps[cut] = Math.round(this.space.sizes[index] ** this.random.fraction());
  }

  private reorder({ order }: Candidate, loop: number): void {
    const from = this.space.firstCut[loop];
    const count = this.space.firstCut[loop + 1] - from;
    const [cut] = order.splice(from + this.random.below(count), 1);
    order.splice(from + this.random.below(count), 0, cut);
  }

  private redrawFormat(candidate: Candidate, tile: number): void {
    const { isOptional, formats } = this.space.tiles[tile];
    const isBypassed = isOptional && this.random.fraction() < 0.4;
    candidate.formats[tile] = isBypassed ? BYPASSED : this.random.below(formats.length);
  }

  /** Changes the pieces of one cut. Another cut of its index, whose pieces `change` is told, makes up for it. */
  private recut(candidate: Candidate, cut: number, change: (pieces: number, other: number) => number): void {
    const { index } = this.space.cuts[cut];
    const own = this.space.cutsOf[index];
    if (own.length < 2) return;
    const pieces = this.piecesOf(candidate, index);
    const at = own.indexOf(cut);
    const other = (at + 1 + this.random.below(own.length - 1)) % own.length;
    pieces[at] = Math.max(1, change(pieces[at], pieces[other]));
    const rest = pieces.reduce((left, each, place) => (place === other ? left : left / each), this.space.sizes[index]);
    pieces[other] = Math.max(1, Math.ceil(rest - 1e-9));
    this.setPieces(candidate, index, pieces);
  }

  private piecesOf({ steps }: Candidate, index: number): number[] {
    let range = this.space.sizes[index];
    return this.space.cutsOf[index].map((cut) => {
      const pieces = Math.ceil(range / steps[cut]);
      range = Math.min(range, steps[cut]);
      return pieces;
    });
  }

  private setPieces({ steps }: Candidate, index: number, pieces: number[]): void {
    const own = this.space.cutsOf[index];
    for (let at = own.length - 1, covered = 1; at >= 0; at--) {
      steps[own[at]] = this.space.cuts[own[at]].fixed?.value ?? covered;
      covered = Math.min(this.space.sizes[index], steps[own[at]] * pieces[at]);
    }
  }

  private pick<Item>(items: Item[]): Item {
    return items[this.random.below(items.length)];
  }
}

function factorsOf(count: number): number[] {
  const factors: number[] = [];
  let rest = count;
  for (let factor = 2; factor * factor <= rest && factor <= LARGEST_FACTOR; factor++) {
    for (; rest % factor === 0; rest /= factor) factors.push(factor);
  }
  return rest > 1 ? [...factors, rest] : factors;
}
