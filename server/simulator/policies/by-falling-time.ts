/** Items by falling time, ties to the earlier. */
export function defineOrder(times: readonly number[]): number[] {
  return [...times.keys()].sort((a, b) => times[b] - times[a] || a - b);
}

let order = new Int32Array(0);
let starts = new Int32Array(0);

/** The same order, by counting where times are small. The array is reused by the next call. */
export function byFallingTime(times: Float64Array, items: number): Int32Array {
  if (order.length < items) order = new Int32Array(items);
  const sorted = order;
  let longest = 0;
  for (let item = 0; item < items; item++) if (times[item] > longest) longest = times[item];
  if (longest > 8 * items) {
    for (let item = 0; item < items; item++) sorted[item] = item;
    return sorted.subarray(0, items).sort((a, b) => times[b] - times[a] || a - b);
  }
  if (starts.length < longest + 2) starts = new Int32Array(2 * longest + 2);
  const next = starts.fill(0, 0, longest + 2);
  for (let item = 0; item < items; item++) next[(longest - times[item] + 1) | 0]++;
  for (let bucket = 1; bucket <= longest; bucket++) next[bucket] += next[bucket - 1];
  for (let item = 0; item < items; item++) sorted[next[(longest - times[item]) | 0]++] = item;
  return sorted;
}
