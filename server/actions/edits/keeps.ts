import * as ast from '../../../language/generated/ast.js';
import { rewrite, type Rewrite } from '../rewrite.js';
import { isLoop, isStatement, loopsAround, nameLoop, nestOf } from '../syntax.js';
import { moveBefore } from './statements.js';

export interface KeepMove extends Rewrite {
  isInward: boolean;
  /** It passes another `keep` of one of its tensors, and so changes which memory fills which. */
  reordersMemories: boolean;
}

export function tensorsOf(keep: ast.Keep): string[] {
  return keep.tiles.map((tile) => tile.tensor.$refText);
}

/** A move to each other block of the nest, nearest first. */
export function keepMoves(keep: ast.Keep): KeepMove[] {
  const statements = nestOf(keep);
  const around = loopsAround(keep);
  const moves = statements.filter(isLoop).flatMap((loop) => {
    const level = loopsAround(loop).length;
    const isInward = !around.includes(loop);
    const target = isInward ? loop.body.statements.find(isStatement) : loop;
    if (!target) return [];
    const [from, to] = [keep, target].map((each) => statements.indexOf(each)).sort((a, b) => a - b);
    const passed = statements.slice(from + 1, to).filter(ast.isKeep);
    const title = `Move the \`keep\` in ${keep.memory.$refText} ${isInward ? 'inside' : 'outside'} ${nameLoop(loop)}`;
    return {
      ...rewrite(title, keep, moveBefore(keep, target)),
      isInward,
      reordersMemories: passed.flatMap(tensorsOf).some((tensor) => tensorsOf(keep).includes(tensor)),
      distance: Math.abs(level + Number(isInward) - around.length),
    };
  });
  return moves.sort((a, b) => a.distance - b.distance);
}
