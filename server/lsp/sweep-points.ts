import type { SweepPoint, Target } from '../../language/model/preview.js';
import { subjectOf } from '../evaluation/outcomes.js';
import { findTarget, type Found } from '../preview/subjects.js';
import type { Evaluator } from './costing.js';
import type { SweepRuns } from './sweep-runs.js';
import { findLabel, labelOf, labelsAround } from './sweep-table.js';

/** Costs one repeat of one point, from the text as it reads now. The sweep need not have been run. */
export async function findPoint(
  evaluator: Evaluator,
  { plan, costing }: ReturnType<SweepRuns['planOf']>,
  target: Target,
  signal: AbortSignal,
): Promise<{ found: Found; point: SweepPoint }> {
  const { sweep } = plan;
  const place = findLabel(sweep, target.point ?? '');
  if (!place) throw new Error(`${sweep.name} no longer has the point ${target.point}.`);
  const run = plan.lower(...place);
  if ('reason' in run) throw new Error(run.reason);
  const isSwept = ({ name }: { name: string }): boolean => name === sweep.subject;
  const { mappings, networks } = run.design;
  const design = { ...run.design, mappings: mappings.filter(isSwept), networks: networks.filter(isSwept) };
  const evaluation = await evaluator.evaluate(design, { ...costing.settings, signal });
  const outcome = [...evaluation.mappings, ...evaluation.networks].find((each) => isSwept(subjectOf(each)));
  const error = outcome?.diagnostics.find(({ severity }) => severity === 'error')?.message;
  const found = findTarget(evaluation, { ...target, name: sweep.subject });
  if (!found) throw new Error(error ?? 'This point has no figures.');
  const [label, nearby] = [labelOf(sweep, ...place), labelsAround(sweep, ...place)];
  return { found, point: { label, nearby, of: sweep.subject, error } };
}
