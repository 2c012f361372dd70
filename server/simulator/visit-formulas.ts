import { formatCount } from '../../language/format.js';
import type { Takes, TimeLeaf, Use, VisitFormula } from '../../language/model/design.js';
import { evaluateFormula, functions, leavesOf, nodesOf } from '../../language/model/formula.js';
import type { SourceRange } from '../../language/model/source.js';
import { DesignError } from './design-error.js';

/** The tensors whose non-zeros the formula counts. */
export function countedIn(formula: VisitFormula): number[] {
  return leavesOf(formula).flatMap((leaf) => (leaf.kind === 'nnz' ? [leaf.tensor] : []));
}

/** The indices whose values the formula reads. */
export function indicesRead(formula: VisitFormula | undefined, indexCount: number): number[] {
  const nodes = formula ? nodesOf(formula) : [];
  // `rank` and `nth` give places and values of their variable, whether or not a key reads it.
  const ordered = nodes.flatMap((node) => (node.kind === 'reduction' && /rank|nth/.test(node.name) ? node.over : []));
  const variables = [...ordered, ...nodes.filter((node) => node.kind === 'variable')].map(({ variable }) => variable);
  return [...new Set(variables)].filter((variable) => variable < indexCount);
}

/** Whether the formula reads elements or the values of indices. */
export function readsValues(formula: VisitFormula): boolean {
  return nodesOf(formula).some(({ kind }) => kind === 'variable' || kind === 'element' || kind === 'reduction');
}

/** Whether the formula reads no more than `body` and the lengths of ranges. */
export function followsFromShape(formula: VisitFormula): boolean {
  return !readsValues(formula) && countedIn(formula).length === 0;
}

/** The time that `takes` gives a block, from the value of its formula. */
export function timeTaken({ source }: Takes, value: number, body: number): number {
  const time = functions.ceil(value);
  if (!Number.isFinite(time)) {
    const message = `This time divides by zero, or is no number, in a visit where body is ${formatCount(body)}.`;
    throw new DesignError('takes', message, source);
  }
  if (time < body) {
    const message =
      `This gives ${formatCount(time)} cycles in a visit whose body needs ${formatCount(body)}. ` +
      'A block cannot take less than its body: write max(body, ...).';
    throw new DesignError('takes', message, source);
  }
  // Rounding a small negative number up gives -0.
  return Math.abs(time);
}

/** The same for a `takes` that follows from the shape, or for none. */
export function timeOfShape(takes: Takes | undefined, body: number, extents: readonly number[]): number {
  const read = (leaf: TimeLeaf): number => (leaf.kind === 'extent' ? extents[leaf.index] : body);
  return takes ? timeTaken(takes, evaluateFormula(takes.time, read), body) : body;
}

export function timesUsed({ source }: Use, value: number): number {
  return wholeAmount(value, 'A number of uses', source);
}

export function timeEstimated({ source }: { source: SourceRange }, value: number): number {
  return wholeAmount(value, 'An estimate', source);
}

function wholeAmount(value: number, what: string, source: SourceRange): number {
  const amount = functions.ceil(value);
  if (amount >= 0 && amount <= Number.MAX_SAFE_INTEGER) return Math.abs(amount);
  const given = Number.isFinite(amount) ? formatCount(amount) : 'no number (does it divide by zero?)';
  throw new DesignError('value', `${what} must be from 0 to 2^53, but in one visit this gives ${given}.`, source);
}
