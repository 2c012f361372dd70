import { productClasses } from '../../../language/model/result.js';
import { describeLoss } from '../../../server/evaluation/describe.js';
import type { Subject, Table } from '../view.js';

/** The numbers behind the view, a row each. */
export function figuresOf({ result, outline }: Subject): Table {
  const { peak, achieved, memories } = outline.roofline;
  const rows: Table['rows'] = [
    ['time', undefined, result.cycles, 'cycles'],
    ...(result.seconds === undefined ? [] : [['time', undefined, result.seconds, 's']]),
    ['utilisation', undefined, result.utilization, 'share of slots'],
    ['throughput', 'peak', peak, 'products/cycle'],
    ['throughput', 'achieved', achieved, 'products/cycle'],
    ...productClasses.map((kind) => ['products', kind, result.products[kind], 'products']),
    ...result.blame.map((loss) => ['loss', describeLoss(loss), loss.slots, 'slots', loss.source.line]),
    ['energy', 'total', result.energy_pj, 'pJ'],
    ...outline.energy.map(({ part, tensor, pj }) => ['energy', tensor ? `${tensor} in ${part}` : part, pj, 'pJ']),
    ...memories.map(({ name, intensity }) => ['intensity', name, intensity, 'products/B']),
    ...memories.flatMap(({ name, bytesPerCycle }) =>
      bytesPerCycle ? [['bandwidth', name, bytesPerCycle, 'B/cycle']] : [],
    ),
  ];
  const columns = ['figure', 'of', 'value', 'unit', 'line'];
  return { columns, rows: rows.map((row) => columns.map((_, at) => row[at])) };
}
