import { scopeLength } from '../../language/model/field-path.js';
import type { Result } from '../../language/model/result.js';

/** The number at a path such as `['stages', 'Score', 'cycles']`. */
export function fieldOf(result: Result | undefined, path: string[]): number | undefined {
  const scope = scopeLength(path);
  const part = partOf(result, path.slice(0, scope)) as Result | undefined;
  const [group, memory, , tensor, figure] = path.slice(scope);
  if (part && group === 'memories' && figure === 'tile_bits') return tileBits(part, memory, tensor);
  const value = partOf(part, path.slice(scope));
  return typeof value === 'number' || typeof value === 'boolean' ? Number(value) : undefined;
}

/** The largest tile of the tensor that the memory holds, or 0 if it keeps none. */
export function tileBits({ keeps }: Result, memory: string, tensor: string): number {
  const tiles = keeps.flatMap((keep) => (keep.memory === memory ? keep.tiles : []));
  return Math.max(0, ...tiles.flatMap((tile) => (tile.tensor === tensor ? tile.bits : [])));
}

function partOf(value: unknown, path: string[]): unknown {
  if (path.length === 0) return value;
  if (typeof value !== 'object' || value === null || !Object.hasOwn(value, path[0])) return undefined;
  return partOf((value as Record<string, unknown>)[path[0]], path.slice(1));
}
