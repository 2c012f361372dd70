/** One bar of the chart of work: a PE, or several where there are more PEs than pixels. */
export interface Column {
  /** Its places along the axis, from `first` up to `end`. */
  first: number;
  end: number;
  least: number;
  most: number;
  /** The PE that has `most`. */
  busiest: number;
}

/** The PEs from left to right. Ties go to the lower PE. */
export function orderOf(work: number[], isSorted: boolean): number[] {
  const pes = work.map((_, pe) => pe);
  return isSorted ? pes.sort((a, b) => work[b] - work[a]) : pes;
}

/** At most `limit` columns of equally many PEs, the last aside. Extremes are kept, since they are what matters. */
export function columnsOf(work: number[], order: number[], limit: number): Column[] {
  const step = Math.ceil(order.length / Math.max(1, Math.floor(limit)));
  const columns: Column[] = [];
  for (let first = 0; first < order.length; first += step) {
    const pes = order.slice(first, first + step);
    const busiest = pes.reduce((a, b) => (work[b] > work[a] ? b : a));
    const least = pes.reduce((value, pe) => Math.min(value, work[pe]), Infinity);
    columns.push({ first, end: first + pes.length, least, most: work[busiest], busiest });
  }
  return columns;
}
