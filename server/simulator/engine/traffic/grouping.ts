/** Sorts the members of a cohort into groups by a pair of numbers, without allocating from step to step. */
export class Grouping {
  /** The first member of each group, and for each member the next of its group, or -1. */
  readonly heads: number[] = [];
  readonly next: number[] = [];
  groups = 0;
  private readonly firsts: number[] = [];
  private readonly seconds: number[] = [];
  /** The member last added to the group that hashes here, plus one. */
  private slots = new Int32Array(0);
  private mask = 0;
  private members = 0;

  clear(members: number): void {
    this.mask = -1 >>> Math.clz32(2 * members);
    if (this.slots.length <= this.mask) this.slots = new Int32Array(this.mask + 1);
    else for (let slot = 0; slot <= this.mask; slot++) this.slots[slot] = 0;
    this.groups = this.members = 0;
  }

  /** Adds the next member, and says whether it starts a group. */
  add(first: number, second: number): boolean {
    const { slots, firsts, seconds, mask } = this;
    const member = this.members++;
    firsts[member] = first;
    seconds[member] = second;
    this.next[member] = -1;
    const hash = Math.imul(Math.imul(first, 0x85ebca6b) + second, 0x9e3779b1);
    for (let slot = hash >>> Math.clz32(mask); ; slot = (slot + 1) & mask) {
      const last = slots[slot] - 1;
      if (last >= 0 && (firsts[last] !== first || seconds[last] !== second)) continue;
      slots[slot] = member + 1;
      if (last >= 0) this.next[last] = member;
      else this.heads[this.groups++] = member;
      return last < 0;
    }
  }
}
