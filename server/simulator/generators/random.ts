/**
 * A stream of random numbers (sfc32) named by a string. Generated tensors are promised to stay the same on every
 * machine and in every release, so nothing here may change, and only exactly rounded arithmetic is used.
 */
export class Random {
  private readonly state = new Int32Array(4);

  constructor(name: string) {
    for (let lane = 0; lane < 4; lane++) {
      let hash = 0x811c9dc5 + lane;
      for (let place = 0; place < name.length; place++) {
        hash = Math.imul(hash ^ name.charCodeAt(place), 0x01000193);
        hash ^= hash >>> 15;
      }
      this.state[lane] = hash;
    }
    for (let round = 0; round < 16; round++) this.bits();
  }

  /** 32 random bits. */
  bits(): number {
    const { state } = this;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result;
  }

  /** From 0 up to 1. */
  fraction(): number {
    return ((this.bits() >>> 5) * 2 ** 26 + (this.bits() >>> 6)) / 2 ** 53;
  }

  /** A whole number from 0 up to `count`. */
  below(count: number): number {
    return Math.floor(this.fraction() * count);
  }

  /** 32 bits, each set with the given chance: 32 random fractions are compared with it, a binary digit at a time. */
  biasedBits(chance: number): number {
    if (chance >= 1) return -1;
    let ones = 0;
    for (let undecided = -1, rest = chance; undecided !== 0 && rest > 0;) {
      const digits = this.bits();
      rest *= 2;
      if (rest >= 1) {
        rest -= 1;
        ones |= undecided & ~digits;
        undecided &= digits;
      } else undecided &= ~digits;
    }
    return ones;
  }

  /** Failures before the first success, given `logOfFailure(chance)`. */
  gap(logFailure: number): number {
    let value = 1 - this.fraction();
    let halvings = 0;
    for (; value < 0.75; halvings++) value *= 2;
    return Math.floor((logOfRatio((value - 1) / (value + 1)) - halvings * Math.LN2) / logFailure);
  }
}

/** ln(1 - chance), for a small chance. */
export function logOfFailure(chance: number): number {
  return logOfRatio(-chance / (2 - chance));
}

/** ln((1 + z) / (1 - z)) for |z| up to 0.2, by its series: `Math.log` may differ between machines. */
function logOfRatio(z: number): number {
  let sum = 0;
  for (let power = 23; power > 0; power -= 2) sum = sum * z * z + 1 / power;
  return 2 * z * sum;
}
