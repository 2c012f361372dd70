import { formatCount } from '../../language/format.js';
import { lengthOf, type Span } from './span.js';
import { chosenMapping, isCurrent, type Picture, type State } from './state.js';

export interface Status {
  /** The picture is not that of the file as it reads now. */
  stale: boolean;
  notice: string;
}

export function statusOf(state: State): Status {
  const stale = state.picture !== undefined && !isCurrent(state, state.picture.params);
  const notice = noticeOf(state, stale);
  return { stale, notice: stale ? `Stale: ${notice}` : notice };
}

function noticeOf(state: State, stale: boolean): string {
  if (!state.costs) return 'Costing…';
  if (state.costs.mappings.length === 0) return 'The file is closed or has no mapping.';
  const chosen = chosenMapping(state);
  if (!chosen) return `The file has no mapping ${state.mapping}.`;
  if (chosen.status === 'costing') return 'Costing…';
  if (chosen.status === 'cancelled') return `Cancelled. An edit costs ${chosen.name} again.`;
  if (chosen.status === 'broken') return `Fix the errors to cost ${chosen.name}.`;
  if (state.failure && isCurrent(state, state.failure.params)) return state.failure.message;
  if (!state.picture || stale) return 'Drawing…';
  return chosen.error ?? '';
}

/** Says which part of the run is on show. */
export function describeSpan(span: Span, { params, result, window }: Picture): string {
  if (result.cycles === 0) return 'The run takes no cycles.';
  const part =
    lengthOf(span) >= result.cycles
      ? 'Whole run'
      : `Part of the run: cycles ${formatCount(span.from)} to ${formatCount(span.to)} of ${formatCount(result.cycles)}`;
  const cut = window.to < params.to ? ' (the most that is drawn at once)' : '';
  return `${part}${cut} · ${formatCount(window.binCycles)} ${window.binCycles === 1 ? 'cycle' : 'cycles'} a bar`;
}
