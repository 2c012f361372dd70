import { formatLevels } from '../registry/formats.js';
import { registry } from '../registry/index.js';
import { range } from '../registry/range.js';
import type { Signature } from '../registry/signature.js';

/** The registry, and what can stand in `levels(...)` and in the lists of a sweep. */
export const builtIns = { ...registry, level: formatLevels, values: [range] };

export type BuiltInKind = keyof typeof builtIns;

export function builtInNamed(kinds: BuiltInKind[], name: string): Signature | undefined {
  return kinds.flatMap((kind) => builtIns[kind].find((signature) => signature.name === name) ?? []).at(0);
}
