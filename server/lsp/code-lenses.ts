import type { CodeLens } from 'vscode-languageserver';
import { formatEnergy, formatPercent } from '../../language/format.js';
import type { Result } from '../../language/model/result.js';
import { countOf, describeBottleneck } from '../evaluation/describe.js';
import type { Outcome } from '../evaluation/outcomes.js';
import { describeChange } from './change-since-save.js';
import type { MappingState } from './mapping-states.js';
import type { MappingCosts, SearchCommand, ShowPreviewCommand } from './protocol.js';

const command: ShowPreviewCommand = 'lacuna.showPreview';
const search: SearchCommand = 'lacuna.search';
const openTitles = { own: 'Open: search for the best choices…', inherited: 'Not costed: its mapping is open' };
const states = {
  costing: 'Costing…',
  cancelled: 'Cancelled: an edit costs it again',
  broken: 'Not costed: fix the errors',
};

/** One lens for each mapping or `cost`, whatever its state. */
export function codeLenses(
  uri: string,
  mappings: MappingState[],
  lastResults?: Map<string, Result>,
  saved?: Map<string, Outcome>,
): CodeLens[] {
  return mappings.map(({ position, costs }) => ({
    range: { start: position, end: position },
    command: {
      title: titleOf(costs, lastResults?.get(costs.name), saved?.get(costs.name)),
      command: costs.status === 'broken' && costs.open === 'own' ? search : command,
      arguments: [uri, costs.name],
    },
  }));
}

export function titleOf(costs: MappingCosts, last: Result | undefined, saved?: Outcome): string {
  if (costs.status === 'costed') return (costs.error ? 'Does not fit · ' : '') + headlineOf(costs.result, saved);
  if (costs.status === 'broken' && costs.open) return openTitles[costs.open];
  const state = states[costs.status];
  if (costs.status !== 'broken' && costs.estimate) return `${costs.estimate} · ${state}`;
  return last ? `${state} (was ${countOf(last.cycles, 'cycle')})` : state;
}

function headlineOf(result: Result, saved: Outcome | undefined): string {
  return [
    countOf(result.cycles, 'cycle'),
    // Early, since a narrow editor cuts off the end of the line.
    describeChange(result, saved),
    `${formatPercent(result.utilization)} utilisation`,
    result.energy_pj > 0 && formatEnergy(result.energy_pj),
    `bottleneck: ${describeBottleneck(result.bottleneck)}`,
  ]
    .filter(Boolean)
    .join(' · ');
}
