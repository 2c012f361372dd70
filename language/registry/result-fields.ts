import {
  productClasses,
  roundFigures,
  slotClasses,
  trafficFields,
  type MemoryResult,
  type Result,
} from '../model/result.js';
import type { DimensionName } from './units.js';

/** The numbers of a result that `expect` can read. A leaf is the dimension of its field. */
export type FieldTree = DimensionName | Map<string, FieldTree>;

type NumericField<T> = { [Key in keyof T]-?: NonNullable<T[Key]> extends number ? Key : never }[keyof T];

const mappingFields: Record<NumericField<Result>, DimensionName> = {
  cycles: 'plain',
  schedule_cycles: 'plain',
  seconds: 'time',
  energy_pj: 'energy',
  compute_energy_pj: 'energy',
  static_energy_pj: 'energy',
  area_mm2: 'area',
  utilization: 'plain',
  units: 'plain',
};

const memoryFields: Record<NumericField<MemoryResult>, DimensionName> = {
  instances: 'plain',
  size_bits: 'size',
  peak_bits: 'size',
  cycles: 'plain',
  energy_pj: 'energy',
};

/** Those of one nest. A result may also have `stages` or `layers`, each with these again. */
export function resultFields(memories: string[], tensors: string[], units: string[] = []): Map<string, FieldTree> {
  const each = (names: readonly string[], field: FieldTree): FieldTree => new Map(names.map((name) => [name, field]));
  const traffic: FieldTree = new Map(
    [...trafficFields, 'tile_bits'].map((name) => [name, name.endsWith('_bits') ? 'size' : 'plain']),
  );
  const memory = new Map<string, FieldTree>([...Object.entries(memoryFields), ['tensors', each(tensors, traffic)]]);
  return new Map<string, FieldTree>([
    ...Object.entries(mappingFields),
    ['products', each(productClasses, 'plain')],
    ['slots', each(slotClasses, 'plain')],
    ['uses', each(units, 'plain')],
    ['round_overhead', each(roundFigures, 'plain')],
    ['memories', each(memories, memory)],
  ]);
}
