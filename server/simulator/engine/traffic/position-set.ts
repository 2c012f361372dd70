/** A set of whole numbers, as a hash table of 32-bit words: small for both dense and scattered positions. */
export class PositionSet {
  size = 0;
  /** Word numbers plus one, so that 0 marks a free slot. */
  private keys = new Float64Array(4);
  private words = new Int32Array(4);
  private used = 0;
  private last = 0;

  /** Whether the position is new. */
  add(position: number): boolean {
    const word = Math.floor(position / 32);
    if (this.keys[this.last] !== word + 1) {
      if (4 * this.used >= 3 * this.keys.length - 4) this.grow();
      this.last = this.slotOf(word + 1);
      if (this.keys[this.last] === 0) this.used++;
      this.keys[this.last] = word + 1;
    }
    const bit = 1 << (position - 32 * word);
    if (this.words[this.last] & bit) return false;
    this.words[this.last] |= bit;
    this.size++;
    return true;
  }

  private slotOf(key: number): number {
    const { keys } = this;
    const hash = Math.imul((key | 0) ^ (key / 2 ** 32), 0x9e3779b1);
    let slot = hash >>> (Math.clz32(keys.length) + 1);
    while (keys[slot] !== 0 && keys[slot] !== key) slot = (slot + 1) & (keys.length - 1);
    return slot;
  }

  private grow(): void {
    const { keys, words } = this;
    this.keys = new Float64Array(2 * keys.length);
    this.words = new Int32Array(2 * keys.length);
    for (let old = 0; old < keys.length; old++) {
      if (keys[old] === 0) continue;
      const slot = this.slotOf(keys[old]);
      this.keys[slot] = keys[old];
      this.words[slot] = words[old];
    }
  }
}
