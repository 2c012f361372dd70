import type { Query } from '../../../language/model/inspection.js';
import { pesAt } from '../timeline/pes.js';
import type { ReportQueries } from '../view.js';
import { usageQuery } from './usage.js';

/** What a report may spend: states of units in all, cycles in a window, and probes. */
const most = { states: 50_000, cycles: 32, probes: 128 };

/** The utilisation in each window and its first cycles; for a toy case, what each unit does in them too. */
export const peArrayQueries: ReportQueries = ({ outline, result }, windows) => {
  const depth = outline.parallels.length;
  const units = pesAt(outline, depth);
  if (result.cycles === 0 || units > most.states) return [];
  const length = Math.max(1, Math.min(most.cycles, Math.floor(most.states / units / windows.length)));
  const cycles = new Set(
    windows.flatMap(({ from, to }) => Array.from({ length: Math.min(length, to - from) }, (_, at) => from + at)),
  );
  const probedRows = cycles.size * units <= most.probes ? units : 0;
  return [
    ...windows.map((window) => usageQuery(outline, window)),
    ...[...cycles].flatMap((cycle): Query[] => [
      { kind: 'snapshot', cycle },
      ...Array.from({ length: probedRows }, (_, row): Query => ({ kind: 'probe', cycle, depth, row })),
    ]),
  ];
};
