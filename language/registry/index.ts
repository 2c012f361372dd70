import { clauses } from './clauses.js';
import { energyTable } from './energy-table.js';
import { formats } from './formats.js';
import { functionSignatures } from './functions.js';
import { generators, load } from './generators.js';
import { memory, unit } from './parts.js';
import { policies } from './policies.js';
import type { Signature } from './signature.js';
import { transforms } from './transforms.js';

/** Every built-in, by the place where it may stand. */
export const registry = {
  policy: policies,
  format: formats,
  generator: [...generators, load, ...transforms],
  function: [...functionSignatures, ...energyTable],
  clause: clauses,
  part: [memory, unit],
} satisfies Record<string, Signature[]>;

export type BuiltInKind = keyof typeof registry;

export function findSignature(kind: BuiltInKind, name: string): Signature | undefined {
  return registry[kind].find((signature) => signature.name === name);
}
