import type { CancellationToken } from 'vscode-languageserver';
import type { Evaluator } from './costing.js';
import type { LiveDocument } from './live-costs.js';
import type { ScheduleAnswer, ScheduleParams } from './protocol.js';

export async function answerSchedule(
  evaluator: Evaluator,
  document: LiveDocument | undefined,
  { revision, mapping: name, from, to, bins }: ScheduleParams,
  token: CancellationToken,
): Promise<ScheduleAnswer> {
  const costing = document?.revision === revision ? document.costing : undefined;
  if (!costing) return { status: 'superseded' };
  const mapping = costing.design.mappings.find((candidate) => candidate.name === name);
  if (!mapping) return { status: 'failed', message: `There is no mapping ${name} without errors.` };
  if (![from, to, bins].every(Number.isSafeInteger) || from < 0 || to < from || bins < 1) {
    return { status: 'failed', message: `Cycles ${from} to ${to} in ${bins} bins are not a window.` };
  }

  const request = new AbortController();
  token.onCancellationRequested(() => request.abort());
  const signal = AbortSignal.any([request.signal, costing.signal]);
  try {
    const window = await evaluator.schedule(mapping, { from, to, bins }, signal);
    return signal.aborted ? { status: 'superseded' } : { status: 'traced', window };
  } catch (error) {
    if (signal.aborted) return { status: 'superseded' };
    return { status: 'failed', message: error instanceof Error ? error.message : String(error) };
  }
}
