import type { AnyMapping, MappedNetwork } from './design.js';
import { isStaged } from './stages.js';

/** How many names at the start of a field's path choose a layer or a stage. */
export function scopeLength(path: string[]): number {
  return path[0] === 'layers' || path[0] === 'stages' ? 2 + scopeLength(path.slice(2)) : 0;
}

export function readsRounds(path: string[]): boolean {
  return path[scopeLength(path)] === 'round_overhead';
}

/** Whether the path leads to a tensor or a scalar of a mapping, and so to no result. */
export function readsTensors(path: string[]): boolean {
  return path[scopeLength(path)] === 'tensors';
}

/** The mappings, layers or stages that a field is about, and how often each counts. */
export function mappingsRead(
  subject: AnyMapping | MappedNetwork,
  path: string[],
): { mapping: AnyMapping; repeats: number }[] {
  const [group, name, ...rest] = path;
  if ('layers' in subject) {
    return subject.layers.flatMap((layer) => {
      if (group === 'layers') return layer.name === name ? mappingsRead(layer.mapping, rest) : [];
      return mappingsRead(layer.mapping, path).map(({ mapping }) => ({ mapping, repeats: layer.repeats }));
    });
  }
  if (group !== 'stages') return [{ mapping: subject, repeats: 1 }];
  const stage = isStaged(subject) ? subject.stages.find((each) => each.name === name) : undefined;
  return stage ? [{ mapping: stage.mapping, repeats: 1 }] : [];
}
