import { formatCount } from '../../language/format.js';
import type { Takes, TimeLeaf } from '../../language/model/design.js';
import { evaluateFormula, functions } from '../../language/model/formula.js';
import { DesignError } from './design-error.js';

/** The time that `takes` gives a block whose time is otherwise `body`. */
export function timeTaken(
  takes: Takes,
  body: number,
  read: (leaf: Exclude<TimeLeaf, { kind: 'body' }>) => number,
): number {
  const time = functions.ceil(evaluateFormula(takes.time, (leaf) => (leaf.kind === 'body' ? body : read(leaf))));
  if (!Number.isFinite(time)) {
    const message = `This time divides by zero in a visit where body is ${formatCount(body)}.`;
    throw new DesignError('takes', message, takes.source);
  }
  if (time < body) {
    const message =
      `This gives ${formatCount(time)} cycles in a visit whose body needs ${formatCount(body)}. ` +
      'A block cannot take less than its body: write max(body, ...).';
    throw new DesignError('takes', message, takes.source);
  }
  // Rounding a small negative number up gives -0.
  return Math.abs(time);
}

/** The same for a `takes` without `nnz`, or for none. */
export function timeOfShape(takes: Takes | undefined, body: number, extents: readonly number[]): number {
  return takes ? timeTaken(takes, body, (leaf) => (leaf.kind === 'extent' ? extents[leaf.index] : NaN)) : body;
}
