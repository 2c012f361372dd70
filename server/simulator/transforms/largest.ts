/** Up to here it is quicker to compare every pair than to search. */
const COMPARE_ALL_UP_TO = 8;

const SAMPLES = 2 ** 11;
/** Four standard errors of a sample's median, in places. */
const MARGIN = 2 * Math.sqrt(SAMPLES);

/** Chooses the greatest of some scores. Of equal ones, the earlier wins. */
export class Largest {
  /** The caller fills these. */
  readonly scores: Float64Array;
  readonly chosen: Uint8Array;
  private readonly scratch: Float64Array;

  constructor(capacity: number) {
    this.scores = new Float64Array(capacity);
    this.chosen = new Uint8Array(capacity);
    this.scratch = new Float64Array(capacity);
  }

  /** Sets `chosen` to 1 for `count` of the first `length` scores, and to 0 for the others. */
  choose(count: number, length = this.scores.length): void {
    const { scores, chosen } = this;
    if (length <= COMPARE_ALL_UP_TO) {
      for (let own = 0; own < length; own++) {
        let ahead = 0;
        for (let other = 0; other < own; other++) ahead += Number(scores[other] >= scores[own]);
        for (let other = own + 1; other < length; other++) ahead += Number(scores[other] > scores[own]);
        chosen[own] = Number(ahead < count);
      }
      return;
    }
    const least = count === 0 ? Infinity : count >= length ? -Infinity : this.scoreAt(count - 1, length);
    let ties = count;
    for (let place = 0; place < length; place++) ties -= chosen[place] = Number(scores[place] > least);
    for (let place = 0; place < length && ties > 0; place++) {
      if (scores[place] !== least) continue;
      chosen[place] = 1;
      ties--;
    }
  }

  /** Of many scores, a sample tells the few among which the wanted one lies, unless it is unlucky. */
  private narrow(wanted: number, total: number): [from: Float64Array, length: number, place: number] | undefined {
    if (total < 8 * SAMPLES) return undefined;
    const { scores, scratch } = this;
    const sample = new Float64Array(SAMPLES).map((_, at) => scores[Math.floor(((at * Math.SQRT2) % 1) * total)]).sort();
    const middle = SAMPLES * (1 - wanted / total);
    const low = sample[Math.floor(middle - MARGIN)] ?? -Infinity;
    const high = sample[Math.floor(middle + MARGIN)] ?? Infinity;
    let [above, kept] = [0, 0];
    for (let at = 0; at < total; at++) {
      const score = scores[at];
      scratch[kept] = score;
      above += Number(score > high);
      kept += Number(score >= low) & Number(score <= high);
    }
    return wanted >= above && wanted < above + kept ? [scratch, kept, wanted - above] : undefined;
  }

  /** The score at a place in falling order, by quickselect. Counting first keeps branches out of the loops. */
  private scoreAt(wanted: number, total: number): number {
    const { scratch } = this;
    let [from, length, place] = this.narrow(wanted, total) ?? [this.scores, total, wanted];
    for (let seed = 1; ; from = scratch) {
      seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
      const pivot = from[Math.floor((seed / 2 ** 32) * length)];
      let [above, below, kept] = [0, 0, 0];
      for (let at = 0; at < length; at++) {
        above += Number(from[at] > pivot);
        below += Number(from[at] < pivot);
      }
      if (place >= above && place < length - below) return pivot;
      const sign = place < above ? 1 : -1;
      if (sign < 0) place -= length - below;
      for (let at = 0; at < length; at++) {
        const score = from[at];
        scratch[kept] = score;
        kept += Number(sign * score > sign * pivot);
      }
      length = kept;
    }
  }
}
