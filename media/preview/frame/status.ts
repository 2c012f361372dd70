import { formatEnergy, formatPercent } from '../../../language/format.js';
import { countOf, describeSweep } from '../../../server/evaluation/describe.js';
import type { Subject } from '../view.js';
import type { Session } from './session.js';
import type { SweepSession } from './sweep-session.js';

export interface Status {
  text: string;
  isWarning: boolean;
}

/** The line above the tabs: the figures, or why the picture is stale or missing. */
export function statusOf(session: Session): Status {
  const { shown, entry, isStale, failure, plots } = session;
  if (plots) return statusOfPlots(plots);
  if (!shown || isStale || failure) {
    const reason = failure ?? reasonOf(session);
    return { text: isStale ? `Stale: ${reason}` : reason, isWarning: isStale || failure !== undefined };
  }
  const { cycles, utilization, energy_pj } = (shown.subject.whole ?? shown.subject).result;
  const figures = [countOf(cycles, 'cycle'), `${formatPercent(utilization)} utilisation`];
  if (energy_pj > 0) figures.push(formatEnergy(energy_pj));
  const error = entry?.status === 'costed' ? entry.error : shown.subject.point?.error;
  const totals = `${shown.subject.whole ? 'All stages: ' : ''}${figures.join(' · ')}`;
  return { text: error ? `Does not fit: ${error}` : totals, isWarning: error !== undefined };
}

function statusOfPlots({ name, sweep, failure, isStale }: SweepSession): Status {
  const state = sweep ? describeSweep(sweep) : `The file has no sweep ${name}.`;
  const edited = isStale && sweep?.status === 'ready' && 'The file has changed since this run. Run it again.';
  return {
    text: `${isStale ? 'Stale: ' : ''}${failure ?? (edited || state)}`,
    isWarning: isStale || failure !== undefined,
  };
}

export function describePoint({ point }: Subject): string | undefined {
  return point?.label ? `${point.of} with ${point.label}.` : undefined;
}

export function describeStage({ stage, result }: Subject): string | undefined {
  const cycles = countOf(result.cycles, 'cycle');
  return stage && `The views show stage ${stage} by itself (${cycles}). The Overview also has the whole mapping.`;
}

function reasonOf({ costs, entry, state, sweep }: Session): string {
  if (!costs) return 'Loading…';
  if (costs.revision === 0) return 'Open the file to cost it.';
  if (sweep?.sweep)
    return sweep.sweep.status === 'broken' ? 'Fix the errors to cost this point.' : 'Costing this point…';
  if (!entry) return `The file has no mapping${state.target ? ` ${state.target.name}` : ''}.`;
  if (entry.status === 'broken' && entry.open) return `${entry.name} has no figures until a search fills the holes.`;
  if (entry.status === 'broken') return `Fix the errors to cost ${entry.name}.`;
  if (entry.status === 'cancelled') return `Costing ${entry.name} was cancelled. An edit costs it again.`;
  return `Costing ${entry.name}…${entry.status === 'costing' && entry.estimate ? ` ${entry.estimate}` : ''}`;
}
