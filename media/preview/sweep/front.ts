/** Those that no other beats or equals in both costs and beats in one, by rising first cost. */
export function paretoFront<Point>(points: Point[], costsOf: (point: Point) => number[]): Point[] {
  const sorted = points
    .map((point) => ({ point, costs: costsOf(point) }))
    .sort(({ costs: a }, { costs: b }) => a[0] - b[0] || a[1] - b[1]);
  let best = [Infinity, Infinity];
  return sorted.flatMap(({ point, costs }) => {
    if (costs[1] > best[1] || (costs[1] === best[1] && costs[0] > best[0])) return [];
    best = costs;
    return [point];
  });
}
