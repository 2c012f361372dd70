import type { Balance } from '../../../language/model/inspection.js';
import type { Alternative, Table } from '../view.js';
import { overheadRange } from './overhead-chart.js';

export const columns = ['figure', 'of', 'value'];

/** One figure a row, since the view's three charts share no axis. */
export function balanceRows(balance: Balance, nameOf: (pe: number) => string): Table['rows'] {
  return [
    ['rounds', balance.isComplete ? 'all' : 'only the first', balance.rounds],
    ['max_over_mean', 'before', balance.maxOverMean.before],
    ['max_over_mean', 'after', balance.maxOverMean.after],
    ...balance.before.map((cycles, pe) => ['work_cycles_before', nameOf(pe), cycles]),
    ...balance.after.map((cycles, pe) => ['work_cycles_after', nameOf(pe), cycles]),
    ...balance.overheads.map((rounds, step) => ['rounds_by_overhead', overheadRange(balance, step), rounds]),
  ];
}

export function policyRows(alternatives: Alternative[]): Table['rows'] {
  return (['cycles', 'utilization', 'energy_pj'] as const).flatMap((field) =>
    alternatives.map(({ policy, dropsSlack, result }) => [
      field,
      dropsSlack ? `${policy} without slack` : policy,
      result?.[field],
    ]),
  );
}
