import { popcount } from '../../tensors/mask.js';
import { product } from '../../tensors/tensor.js';
import type { Box } from '../box.js';
import type { Context } from '../context.js';
import { allHoldAt, type Condition } from '../counting/condition.js';
import { gridLayout, gridPoints, rowWords32, type Axis } from '../counting/row-layout.js';
import { rowWriter, type RowWriter } from '../counting/row-writer.js';
import { intersects } from '../index-groups.js';
import type { Member } from './cohort-walk.js';

interface Row {
  words: Int32Array;
  count: number;
}

interface Reader {
  condition: Condition;
  write: RowWriter;
  cache: Map<number, Row>;
}

/** Counts the values of the free indices at which the conditions hold for any member of a group, a word at a time. */
export class UnionCounter {
  /** The values of the free indices that are not packed into rows. */
  private readonly shifts: number[][];
  private readonly scalars: Condition[];
  private readonly readers: Reader[];
  private readonly union: Int32Array;
  private readonly point: Box;
  /** The rows of the last member that passed. */
  private readonly rows: Row[] = [];

  constructor(
    private readonly context: Context,
    conditions: readonly Condition[],
    free: readonly number[],
    extents: readonly number[],
  ) {
    const packed = choosePacked(conditions, free, extents, context.tuning.rowLimit);
    const axisOf = (index: number): Axis => ({ index, count: extents[index], step: 1 });
    const layout = gridLayout(packed.map(axisOf), extents.length);
    this.shifts = gridPoints(free.filter((index) => !packed.includes(index)).map(axisOf), extents.length);
    this.scalars = conditions.filter(({ indices }) => !intersects(indices, packed));
    this.readers = conditions
      .filter((condition) => !this.scalars.includes(condition))
      .map((condition) => ({ condition, write: rowWriter(context, condition, layout), cache: new Map() }));
    this.union = new Int32Array(rowWords32(layout));
    this.point = { lo: [...extents], hi: [] };
  }

  /** The group is `members[head]`, `members[next[head]]` and so on. */
  count(members: readonly Member[], head: number, next: readonly number[]): number {
    const { readers, rows, union, point } = this;
    let total = 0;
    for (const shift of this.shifts) {
      let passed = 0;
      for (let member = head; member >= 0; member = next[member]) {
        const { lo } = members[member].box;
        for (let index = 0; index < shift.length; index++) point.lo[index] = lo[index] + shift[index];
        if (!allHoldAt(this.scalars, point)) continue;
        // Members mostly differ in a scalar alone, so a row is only merged once another follows it.
        let isNew = passed === 0;
        for (let place = 0; place < readers.length; place++) {
          const row = this.rowOf(readers[place]);
          if (!isNew && row !== rows[place]) {
            this.merge();
            isNew = true;
          }
          rows[place] = row;
        }
        if (isNew) passed++;
        if (readers.length === 0) break;
      }
      this.context.tick(1 + ((passed * union.length) >>> 7));
      if (passed === 1 && readers.length <= 1) total += readers.length === 0 ? 1 : rows[0].count;
      else if (passed > 0) {
        this.merge();
        total += countBits(union);
        union.fill(0);
      }
    }
    return total;
  }

  private merge(): void {
    const { union, rows } = this;
    const first = rows[0].words;
    const last = rows[rows.length - 1].words;
    if (rows.length <= 2) for (let at = 0; at < union.length; at++) union[at] |= first[at] & last[at];
    else for (let at = 0; at < union.length; at++) union[at] |= rows.reduce((word, row) => word & row.words[at], -1);
  }

  private rowOf({ condition, write, cache }: Reader): Row {
    const { context, point, union } = this;
    const key = context.keys.position(point.lo, condition.indices);
    let row = cache.get(key);
    if (!row) {
      if (cache.size * (union.length + 64) > context.tuning.cacheNumbers) cache.clear();
      const words = new Int32Array(union.length);
      write(point.lo, words, 0);
      cache.set(key, (row = { words, count: countBits(words) }));
    }
    return row;
  }
}

function countBits(words: Int32Array): number {
  let count = 0;
  for (let at = 0; at < words.length; at++) count += popcount(words[at]);
  return count;
}

/** The free indices to pack into rows: long rows save steps, but each condition that varies along them costs words. */
function choosePacked(
  conditions: readonly Condition[],
  free: readonly number[],
  extents: readonly number[],
  mostPoints: number,
): number[] {
  const size = (chosen: readonly number[]): number => product(chosen.map((index) => extents[index]));
  const cost = (chosen: readonly number[]): number => {
    const readers = conditions.filter(({ indices }) => intersects(indices, chosen)).length;
    return (50 + (size(chosen) / 32) * (2 * readers - 1.7)) / size(chosen);
  };
  let choices: number[][] = [[]];
  for (const index of free.toSorted((a, b) => extents[b] - extents[a]).slice(0, 8)) {
    const longer = choices.map((chosen) => [...chosen, index]);
    choices = [...choices, ...longer.filter((chosen) => chosen.length === 1 || size(chosen) <= mostPoints)];
  }
  return choices.reduce((best, chosen) => (cost(chosen) < cost(best) ? chosen : best));
}
