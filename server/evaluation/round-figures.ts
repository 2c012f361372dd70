import type { RoundFigure } from '../../language/model/result.js';
import type { RoundOverheads } from '../simulator/inspect/round-overheads.js';

const quantiles = { median: 0.5, p90: 0.9, p99: 0.99, max: 1 };

/** Nothing if there is no round. A quantile that falls between two rounds is interpolated linearly. */
export function roundFigure(
  figure: RoundFigure,
  parts: { rounds: RoundOverheads; repeats: number }[],
): number | undefined {
  const pooled: RoundOverheads = new Map();
  let [count, sum] = [0, 0];
  for (const { rounds, repeats } of parts) {
    for (const [overhead, often] of rounds) {
      pooled.set(overhead, (pooled.get(overhead) ?? 0) + often * repeats);
      count += often * repeats;
      sum += overhead * often * repeats;
    }
  }
  if (count === 0) return undefined;
  if (figure === 'mean') return sum / count;
  const rising = Float64Array.from(pooled.keys()).sort();
  const at = (rank: number): number => {
    let passed = 0;
    return rising.find((overhead) => (passed += pooled.get(overhead) ?? 0) > rank) ?? NaN;
  };
  const rank = quantiles[figure] * (count - 1);
  const below = at(Math.floor(rank));
  return below + (rank % 1) * (at(Math.ceil(rank)) - below);
}
