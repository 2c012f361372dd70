import type { PatternQuery, Query } from '../../../language/model/inspection.js';
import type { ReportQueries } from '../view.js';
import { defaultRowRanks } from './viewport.js';

/** All of the matrix, in cells that are no smaller than a pixel in any plot. */
export function wholeQuery(tensor: string, rowRanks: number, tile?: PatternQuery['tile']): Query<'pattern'> {
  return { kind: 'pattern', tensor, rowRanks, height: 128, width: 128, ...(tile && { tile }) };
}

/** A report cannot ask again as one zooms in, so it holds a finer picture. Tiles need only their outlines. */
export const tensorsQueries: ReportQueries = ({ outline }) =>
  outline.tensors.flatMap(({ name, shape }) => {
    const rowRanks = defaultRowRanks(shape);
    const tiles = outline.loops.map((_, loop) => wholeQuery(name, rowRanks, { loop }));
    return [{ ...wholeQuery(name, rowRanks), width: 256 }, ...tiles];
  });
