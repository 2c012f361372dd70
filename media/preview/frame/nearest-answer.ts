import type { Query } from '../../../language/model/inspection.js';

/** The place among `held` of the question whose answer can stand for that of `wanted`, or -1. */
export function nearestHeld(held: Query[], wanted: Query): number {
  const fitting = held.filter((query) => covers(query, wanted));
  const cyclesPerBin = (query: Query): number => (query.kind === 'timeline' ? (query.to - query.from) / query.bins : 0);
  return held.indexOf(fitting.sort((a, b) => cyclesPerBin(a) - cyclesPerBin(b))[0]);
}

function covers(query: Query, wanted: Query): boolean {
  if (query.kind === 'timeline' && wanted.kind === 'timeline') {
    const endRow = ({ firstRow = 0, rows = Infinity }: typeof query): number => firstRow + rows;
    const hasRows = (query.firstRow ?? 0) <= (wanted.firstRow ?? 0) && endRow(query) >= endRow(wanted);
    return query.depth === wanted.depth && query.from <= wanted.from && query.to >= wanted.to && hasRows;
  }
  if (query.kind === 'pattern' && wanted.kind === 'pattern') {
    const keyOf = ({ tensor, rowRanks, tile }: typeof query): string => JSON.stringify([tensor, rowRanks, tile]);
    return !query.window && keyOf(query) === keyOf(wanted);
  }
  return JSON.stringify(Object.entries(query).sort()) === JSON.stringify(Object.entries(wanted).sort());
}
