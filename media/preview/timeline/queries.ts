import type { Query } from '../../../language/model/inspection.js';
import type { ReportQueries } from '../view.js';
import { pesAt } from './pes.js';

/** What a report may spend on one window of one depth. */
const most = { rows: 1024, cells: 16_384, bins: 300, events: 2_000 };

/** Every window at every depth that has few enough rows, and the worst round. */
export const timelineQueries: ReportQueries = ({ outline, result }, windows) => {
  if (result.cycles === 0) return [];
  const queries: Query[] = [{ kind: 'timeline', from: 0, to: result.cycles, bins: most.bins, depth: 0 }];
  const deepest = outline.parallels.length;
  for (let depth = Math.min(1, deepest); depth <= deepest; depth++) {
    if (depth > 1 && pesAt(outline, depth) > most.rows) break;
    const rows = Math.min(most.rows, pesAt(outline, depth));
    const bins = Math.min(most.bins, Math.floor(most.cells / rows));
    for (const { from, to } of windows) {
      queries.push({ kind: 'timeline', from, to, bins, depth, firstRow: 0, rows, events: most.events });
    }
  }
  return deepest > 0 ? [...queries, { kind: 'balance', loop: outline.parallels[0] }] : queries;
};
