import { formatCount, formatEnergy, formatPercent } from '../../language/format.js';
import type { Result } from '../../language/model/result.js';
import { describeBottleneck } from './describe.js';
import type { LayerTable } from './layer-table.js';

/** The table that the report and the editor share, or nothing if the result has no stages. */
export function stageTable(result: Result): LayerTable | undefined {
  if (!result.stages) return undefined;
  const energy = (cell: string): string[] => (result.energy_pj > 0 ? [cell] : []);
  const rows = Object.entries(result.stages).map(([name, stage]) => [
    name,
    ...[stage.units, stage.products.dense, stage.products.executed, stage.cycles].map((count) => formatCount(count)),
    formatPercent(stage.utilization),
    ...energy(formatEnergy(stage.energy_pj)),
    describeBottleneck(stage.bottleneck),
  ]);
  const header = ['Stage', 'Units', 'Products', 'Executed', 'Cycles', 'Utilisation', ...energy('Energy'), 'Bottleneck'];
  const scope = 'layers' in result ? ', over all layers' : '';
  return {
    alignment: `l${'r'.repeat(header.length - 2)}l`,
    rows: [header, ...rows],
    note: `Each row is what the stage would cost by itself${scope}, so the rows need not add up to the whole.`,
  };
}
