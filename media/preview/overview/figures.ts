import type { Outline } from '../../../language/model/outline.js';
import { productClasses, type Result } from '../../../language/model/result.js';
import { describeLoss } from '../../../server/evaluation/describe.js';
import type { Subject, Table } from '../view.js';

/** The numbers behind the view, a row each. With stages, those of the whole come first, and a column tells which. */
export function figuresOf({ result, outline, stage, whole }: Subject): Table {
  const { memories } = outline.roofline;
  const rows: Table['rows'] = [
    ...totalsOf(result, outline.energy),
    ...memories.map(({ name, intensity }) => ['intensity', name, intensity, 'products/B']),
    ...memories.flatMap(({ name, bytesPerCycle }) =>
      bytesPerCycle ? [['bandwidth', name, bytesPerCycle, 'B/cycle']] : [],
    ),
  ];
  const columns = ['figure', 'of', 'value', 'unit', 'line'];
  const padded = (some: Table['rows'], ...more: (string | undefined)[]): Table['rows'] =>
    some.map((row) => [...columns.map((_, at) => row[at]), ...more]);
  if (!whole) return { columns, rows: padded(rows) };
  const totals = padded(totalsOf(whole.result, whole.energy), undefined);
  return { columns: [...columns, 'stage_by_itself'], rows: [...totals, ...padded(rows, stage)] };
}

function totalsOf(result: Result, energy: Outline['energy']): Table['rows'] {
  return [
    ['time', undefined, result.cycles, 'cycles'],
    ...(result.seconds === undefined ? [] : [['time', undefined, result.seconds, 's']]),
    ['utilisation', undefined, result.utilization, 'share of slots'],
    ['throughput', 'peak', result.units, 'products/cycle'],
    ['throughput', 'achieved', result.utilization * result.units, 'products/cycle'],
    ...productClasses.map((kind) => ['products', kind, result.products[kind], 'products']),
    ...result.blame.map((loss) => ['loss', describeLoss(loss), loss.slots, 'slots', loss.source.line]),
    ['energy', 'total', result.energy_pj, 'pJ'],
    ...energy.map(({ part, tensor, isStatic, pj }) => {
      return ['energy', isStatic ? `${part}, static` : tensor ? `${tensor} in ${part}` : part, pj, 'pJ'];
    }),
    ...(result.area_mm2 === undefined ? [] : [['area', undefined, result.area_mm2, 'mm2']]),
  ];
}
