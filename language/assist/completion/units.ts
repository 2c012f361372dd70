import { dimensions, quantityOf, sameDimension, unitNames, type DimensionName } from '../../registry/units.js';
import type { Place } from '../sketch.js';

/** Of the many rates that can be written, those that are in common use. */
const rates = ['B/cycle', 'bit/cycle', 'KiB/cycle', 'GB/s', 'MB/s', 'TB/s', 'Gbit/s', 'pJ/bit', 'pJ/B', 'fJ/bit'];

/** The units that give a number the dimension that its place needs. */
export function unitsFor({ type }: Place): string[] {
  const all = [...unitNames, ...rates];
  if (type === undefined) return all;
  if (typeof type === 'string' || (type.whole && !type.dimension)) return [];
  const wanted: DimensionName[] = [type.dimension ?? 'plain'];
  if (type.dimension === 'bandwidth') wanted.push('bandwidthPerSecond');
  return all.filter((unit) => {
    const quantity = quantityOf(1, unit);
    return quantity && wanted.some((name) => sameDimension(dimensions[name], quantity.dimension));
  });
}
