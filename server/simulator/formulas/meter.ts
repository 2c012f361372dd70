import { formatCount } from '../../../language/format.js';
import { limits } from '../limits.js';

/** A formula cannot be worked out. Whoever knows its line makes a `DesignError` of this. */
export class FormulaError extends Error {}

const TERMS_PER_CHECKPOINT = 2 ** 22;

/** Counts the terms of reductions, so that a long one can be cancelled and an endless one is refused. */
export class Meter {
  /** Compiled code counts this down, and calls `tick` below 0. */
  left = TERMS_PER_CHECKPOINT;
  spent = 0;

  constructor(
    private readonly checkpoint?: () => void,
    private readonly limit = limits.formulaTerms,
  ) {}

  tick(): void {
    this.spent += TERMS_PER_CHECKPOINT - this.left;
    this.left = TERMS_PER_CHECKPOINT;
    this.checkpoint?.();
    if (this.spent <= this.limit) return;
    throw new FormulaError(
      `Its reductions go through more than ${formatCount(this.limit)} terms. Give an inner one a tensor of its own.`,
    );
  }

  refuse(size: number, limit: number): never {
    const count = Number.isFinite(size) ? formatCount(size) : 'endlessly many';
    throw new FormulaError(`A reduction runs over ${count} values of one index; the limit is ${formatCount(limit)}.`);
  }
}
