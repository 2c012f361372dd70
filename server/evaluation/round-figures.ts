import type { AnyMapping, MappedNetwork, Mapping } from '../../language/model/design.js';
import type { RoundFigure } from '../../language/model/result.js';
import type { RoundOverheads } from '../simulator/inspect/round-overheads.js';

const quantiles = { median: 0.5, p90: 0.9, p99: 0.99, max: 1 };

export function readsRounds(path: string[]): boolean {
  return path.at(-2) === 'round_overhead' && scopeLength(path) === path.length - 2;
}

/** How many names at the start of a path choose a layer or a stage. */
export function scopeLength(path: string[]): number {
  return path[0] === 'layers' || path[0] === 'stages' ? 2 + scopeLength(path.slice(2)) : 0;
}

/** The nests whose rounds a field such as `layers.conv1.round_overhead.max` pools, and how often each counts. */
export function nestsRead(subject: AnyMapping | MappedNetwork, path: string[]): { mapping: Mapping; repeats: number }[] {
  const [group, name, ...rest] = path;
  if ('layers' in subject) {
    return subject.layers.flatMap((layer) => {
      if (group === 'layers') return layer.name === name ? nestsRead(layer.mapping, rest) : [];
      return nestsRead(layer.mapping, path).map(({ mapping }) => ({ mapping, repeats: layer.repeats }));
    });
  }
  if (!('stages' in subject)) return group === 'stages' ? [] : [{ mapping: subject, repeats: 1 }];
  return subject.stages.flatMap((stage) => (group === 'stages' && stage.name === name ? nestsRead(stage.mapping, rest) : []));
}

/** Nothing if there is no round. A quantile that falls between two rounds is interpolated linearly. */
export function roundFigure(figure: RoundFigure, parts: { rounds: RoundOverheads; repeats: number }[]): number | undefined {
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
