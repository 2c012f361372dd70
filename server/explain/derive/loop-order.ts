import type { Statement, ZeroTest } from '../../../language/model/design.js';
import { isParallel, type KeptTile, type Level, type Nest } from '../../simulator/nest.js';
import { policyOf } from '../../simulator/policies/index.js';
import { product } from '../../simulator/tensors/tensor.js';
import { hasSeparateTiles } from './geometry.js';
import type { LoopCut } from './words.js';

/** Pieces of one index that follow each other in time, or that lie side by side on PEs. */
export interface Digit extends LoopCut {
  pieces: number;
  isSpatial: boolean;
}

/** The cuts from depth `from` up to `to` that really divide a range. */
export function cutsBetween(nest: Nest, from: number, to: number): LoopCut[] {
  return nest.levels
    .slice(from, to)
    .flatMap((level) => level.cuts.map(({ index }) => ({ level, index })))
    .filter(({ level, index }) => nest.divides(index, level.depth, level.depth + 1));
}

/** For each cut of the level, its pieces, if every visit has as many. */
export function piecesAt({ cuts, extents }: Level): number[] | undefined {
  const counts = cuts.map(({ index, step }) => extents[index].map((extent) => Math.ceil(extent / step)));
  return counts.every((all) => new Set(all).size === 1) ? counts.map(([pieces]) => pieces) : undefined;
}

/** The loops as the digits of one counter, outermost first. Nothing if the data or a remainder has a say in them. */
export function digitsBetween(nest: Nest, from: number, to: number): Digit[] | undefined {
  const digits = nest.levels.slice(from, to).map((level) => digitsAt(nest, level));
  return digits.every((some) => some !== undefined) ? digits.flat().filter(({ pieces }) => pieces > 1) : undefined;
}

/** The tests that can keep a `keep` from happening. */
export function testsBefore(nest: Nest, keep: KeptTile): ZeroTest[] {
  const statements = nest.levels.flatMap((level) => level.statements);
  const place = statements.indexOf(keep.statement);
  const canBeDropped = nest.parallels(0, keep.depth).some(({ end }) => policyOf(end.policy).lockStep);
  return statements.filter(
    (test, at): test is ZeroTest => isTest(test) && (at < place || (canBeDropped && test.kind === 'skip')),
  );
}

export function isTest(statement: Statement): statement is ZeroTest {
  return statement.kind === 'skip' || statement.kind === 'gate';
}

/** The digits whose product is how often every element enters the memory, if the text alone decides that. */
export function refetchingDigits(nest: Nest, keep: KeptTile): Digit[] | undefined {
  const { tensor, depth } = keep;
  if (testsBefore(nest, keep).length > 0 || !hasSeparateTiles(nest, tensor, depth)) return undefined;
  const selects = ({ index }: LoopCut): boolean => nest.indicesOf(tensor).includes(index);
  if (cutsBetween(nest, 0, depth).every(selects)) return [];
  const digits = digitsBetween(nest, 0, depth);
  // Below the last digit that changes the tile, an instance keeps what it has.
  const lastChange = digits?.findLastIndex((digit) => !digit.isSpatial && selects(digit)) ?? -1;
  const fresh = freshDepth(nest, keep);
  return digits?.filter(
    (digit, place) => !selects(digit) && (digit.isSpatial || place < lastChange || digit.level.depth < fresh),
  );
}

/** No tile stays through a loop above this depth: a `buffered` keep moves it all, and drains those it serves. */
export function freshDepth(nest: Nest, keep: KeptTile): number {
  const chain = nest.keepsOf(keep.tensor);
  const causes = nest.isOutput(keep.tensor) ? chain.slice(1, chain.indexOf(keep) + 1) : [keep];
  return causes.findLast(({ statement }) => statement.buffers)?.depth ?? 0;
}

/** The loops that do not select the tensor, and through which an instance holds on to its tile. */
export function stationaryCuts(nest: Nest, keep: KeptTile): LoopCut[] {
  const { tensor, depth } = keep;
  const selects = ({ index }: LoopCut): boolean => nest.indicesOf(tensor).includes(index);
  const leavesTile = (level: Level): boolean =>
    isParallel(level)
      ? (digitsBetween(nest, level.depth, level.depth + 1)?.every(({ isSpatial }) => isSpatial) ?? false)
      : !cutsBetween(nest, level.depth, level.depth + 1).some(selects);
  const from = nest.levels.slice(0, depth).findLastIndex((level) => !leavesTile(level)) + 1;
  const takesTurns = ({ level }: LoopCut): boolean => nest.mostPieces(level.depth) > level.pes;
  return cutsBetween(nest, Math.max(from, freshDepth(nest, keep)), nest.runDepth).filter(
    (cut) => !selects(cut) && takesTurns(cut),
  );
}

function digitsAt(nest: Nest, level: Level): Digit[] | undefined {
  const counts = piecesAt(level);
  if (!counts) return undefined;
  const digits = level.cuts.map(({ index }, place) => ({ level, index, pieces: counts[place], isSpatial: false }));
  if (!isParallel(level)) return digits;
  const items = product(counts);
  const { name } = level.end.policy;
  if (name === 'blocks') return splitAt(digits, Math.ceil(items / level.pes), false);
  const canDrop = nest.levels.slice(level.depth + 1).some(({ statements }) => statements.some(isSkip));
  const dealsInTurn = name === 'cyclic' || (name === 'pack' && !canDrop);
  return dealsInTurn ? splitAt(digits, Math.min(items, level.pes), true) : undefined;
}

function isSkip({ kind }: Statement): boolean {
  return kind === 'skip';
}

/** Tells the digits that count the innermost `size` items from the others, if they fall apart so. */
function splitAt(digits: Digit[], size: number, isInnerSpatial: boolean): Digit[] | undefined {
  const split: Digit[] = [];
  for (const digit of digits.toReversed()) {
    if (size % digit.pieces !== 0 && digit.pieces % size !== 0) return undefined;
    const inner = Math.min(size, digit.pieces);
    split.unshift(
      { ...digit, pieces: digit.pieces / inner, isSpatial: !isInnerSpatial },
      { ...digit, pieces: inner, isSpatial: isInnerSpatial },
    );
    size /= inner;
  }
  return split;
}
