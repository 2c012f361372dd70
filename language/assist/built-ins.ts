import { formatLevels } from '../registry/formats.js';
import { registry } from '../registry/index.js';
import type { Signature } from '../registry/signature.js';

/** The registry, and what can stand in `levels(...)`. */
export const builtIns = { ...registry, level: formatLevels };

export type BuiltInKind = keyof typeof builtIns;

export function builtInNamed(kinds: BuiltInKind[], name: string): Signature | undefined {
  return kinds.flatMap((kind) => builtIns[kind].find((signature) => signature.name === name) ?? []).at(0);
}
