/** Items by falling time, ties to the earlier. */
export function defineOrder(times: readonly number[]): number[] {
  return [...times.keys()].sort((a, b) => times[b] - times[a] || a - b);
}

let order = new Int32Array(0);
let sortedTimes = new Float64Array(0);
let counts = new Int32Array(0);

/** The same order, by counting where times are small. The array is reused by the next call. */
export function byFallingTime(times: Float64Array, items: number): Int32Array {
  if (order.length < items) order = new Int32Array(items);
  const sorted = order;
  const longest = countTimes(times, items);
  if (longest === undefined) {
    for (let item = 0; item < items; item++) sorted[item] = item;
    return sorted.subarray(0, items).sort((a, b) => times[b] - times[a] || a - b);
  }
  const next = counts;
  for (let time = longest, end = 0; time >= 0; time--) {
    end += next[time];
    next[time] = end - next[time];
  }
  for (let item = 0; item < items; item++) sorted[next[times[item] | 0]++] = item;
  return sorted;
}

/** Only the times in that order, which is quicker. The array is reused by the next call. */
export function fallingTimes(times: Float64Array, items: number): Float64Array {
  if (sortedTimes.length < items) sortedTimes = new Float64Array(items);
  const longest = countTimes(times, items);
  if (longest === undefined) {
    sortedTimes.set(times.subarray(0, items));
    return sortedTimes.subarray(0, items).sort().reverse();
  }
  for (let time = longest, start = 0; time >= 0; time--) {
    if (counts[time] > 0) sortedTimes.fill(time, start, (start += counts[time]));
  }
  return sortedTimes;
}

/** Leaves in `counts` how many items take each time, and gives the longest; or nothing, if that is too long. */
function countTimes(times: Float64Array, items: number): number | undefined {
  let longest = 0;
  for (let item = 0; item < items; item++) if (times[item] > longest) longest = times[item];
  if (longest > 8 * items) return undefined;
  if (counts.length <= longest) counts = new Int32Array(2 * longest + 1);
  const byTime = counts.fill(0, 0, longest + 1);
  for (let item = 0; item < items; item++) byTime[times[item] | 0]++;
  return longest | 0;
}
