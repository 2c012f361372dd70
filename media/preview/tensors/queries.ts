import type { PatternQuery, Query } from '../../../language/model/inspection.js';
import type { ReportQueries } from '../view.js';
import { defaultRowRanks, matrixOf } from './viewport.js';

const coarseCells = { height: 128, width: 128 };
/** An element takes a character of a report, and a density a dozen, so up to here the exact pattern is no larger. */
const mostExactElements = 65_536;
const longestExactSide = 1024;

/** All of the matrix, coarsely. */
export function wholeQuery(tensor: string, rowRanks: number, tile?: PatternQuery['tile']): Query<'pattern'> {
  return { kind: 'pattern', tensor, rowRanks, ...coarseCells, ...(tile && { tile }) };
}

/** A report cannot ask again as one zooms in, so it holds small tensors element by element. */
export const tensorsQueries: ReportQueries = ({ outline }) =>
  outline.tensors.flatMap(({ name, shape }) => {
    const rowRanks = defaultRowRanks(shape);
    const { rows, columns } = matrixOf(shape, rowRanks);
    const isSmall = rows * columns <= mostExactElements && Math.max(rows, columns) <= longestExactSide;
    const tiles = [undefined, ...outline.loops.map((_, loop) => ({ loop }))];
    return tiles.map((tile) => ({
      ...wholeQuery(name, rowRanks, tile),
      ...(isSmall && { height: rows, width: columns }),
    }));
  });
