import type { Expectation } from '../../../language/model/design.js';
import { combinationCount, describeCombination, spreadOf } from '../../../language/model/sweep.js';
import type { PointResult, Sweep, SweepPlan, SweepRun } from '../../../language/model/sweep.js';
import type { EvaluationOptions, EvaluationService } from '../../evaluation/evaluation-service.js';
import { fits, subjectOf, type Outcome } from '../../evaluation/outcomes.js';
import { MOST_DEFAULT_THREADS } from '../../evaluation/worker-pool.js';

export interface SweepOptions extends Pick<EvaluationOptions, 'signal' | 'threads' | 'timeLimitMinutes'> {
  /** The numbers of the points to run; all by default. */
  points?: number[];
  /** Called as soon as a point is done, in no fixed order. If it throws, the sweep stops with that error. */
  onPoint?(result: PointResult, runs: LoweredRun[]): void;
}

export type LoweredRun = ReturnType<SweepPlan['lower']>;

type Fault = Required<Pick<PointResult, 'status' | 'reason'>>;

/** The figures of one repeat, and why any is missing. */
interface Sample {
  values: (number | undefined)[];
  fault?: Fault;
}

/**
 * Costs points side by side, and gives them in the order asked for. A point is lowered only when its turn comes. Its
 * faults are in its result: this rejects only when cancelled.
 */
export async function runPoints(
  service: Pick<EvaluationService, 'evaluate'>,
  plan: SweepPlan,
  options: SweepOptions = {},
): Promise<PointResult[]> {
  const { sweep } = plan;
  const { threads, timeLimitMinutes, points = allPoints(sweep) } = options;
  const stop = new AbortController();
  const signal = options.signal ? AbortSignal.any([options.signal, stop.signal]) : stop.signal;
  const terms = { signal, threads, timeLimitMinutes, party: stop };
  const repeats = combinationCount(sweep.averaged);
  const results: PointResult[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < points.length) {
      const place = next++;
      const runs: LoweredRun[] = [];
      while (runs.length < repeats) {
        // Cached and broken points wait for nothing, and must not keep the thread from its other work.
        await new Promise(setImmediate);
        signal.throwIfAborted();
        runs.push(plan.lower(points[place], runs.length));
      }
      const samples = await Promise.all(runs.map((run) => sampleOf(service, sweep, run, terms)));
      signal.throwIfAborted();
      results[place] = resultOf(sweep, points[place], samples);
      try {
        options.onPoint?.(results[place], runs);
      } catch (error) {
        // At once, so that nothing is written after half a line.
        stop.abort(error);
        throw error;
      }
    }
  };
  // Enough in hand that no thread waits for lowering.
  const inHand = Math.ceil((2 * (threads || MOST_DEFAULT_THREADS)) / repeats) + 1;
  await Promise.all(Array.from({ length: inHand }, work)).finally(() => stop.abort());
  return results;
}

export function allPoints({ varied }: Pick<Sweep, 'varied'>): number[] {
  return Array.from({ length: combinationCount(varied) }, (_, point) => point);
}

async function sampleOf(
  service: Pick<EvaluationService, 'evaluate'>,
  { subject, figures, source }: Sweep,
  run: LoweredRun,
  terms: EvaluationOptions,
): Promise<Sample> {
  if ('reason' in run) return { values: [], fault: { status: 'error', reason: run.reason } };
  const evaluation = await service.evaluate({ ...run.design, expectations: probesOf(run, source) }, terms);
  const outcomes = [...evaluation.mappings, ...evaluation.networks];
  const faultIn = (name?: string): Fault | undefined =>
    outcomes.filter((outcome) => subjectOf(outcome).name === name).map(faultOf)[0];
  const own = faultIn(subject);
  if (own) return { values: [], fault: own };

  const values = evaluation.expectations.map(({ actual }) => actual);
  const missing = values.indexOf(undefined);
  if (missing < 0) return { values };
  const { blockedBy, reason = '' } = evaluation.expectations[missing];
  const { status, reason: cause } = faultIn(blockedBy) ?? { status: 'error', reason };
  const lead = `${figures[missing].name} has no value${blockedBy ? `, because of ${blockedBy}` : ''}`;
  return { values, fault: { status, reason: `${lead}: ${cause.replace('its left side', 'it')}` } };
}

/** A figure is worked out as the left side of an expectation, so it can read whatever one can. */
function probesOf({ formulas }: SweepRun, source: Sweep['source']): Expectation[] {
  return formulas.map((actual) => ({
    label: '',
    actual,
    comparison: '==',
    expected: { kind: 'number', value: 0 },
    source,
  }));
}

function faultOf(outcome: Outcome): Fault | undefined {
  if (outcome.result && fits(outcome)) return undefined;
  const errors = outcome.diagnostics.filter(({ severity }) => severity === 'error');
  const error = errors.find(({ code }) => (code === 'capacity') === Boolean(outcome.result));
  return { status: outcome.result ? 'does-not-fit' : 'error', reason: error?.message ?? 'It could not be costed.' };
}

function resultOf({ figures, averaged }: Sweep, point: number, samples: Sample[]): PointResult {
  const spreads = figures.map((_, place) => {
    const values = samples.flatMap(({ values }) => values[place] ?? []);
    return values.length === samples.length ? spreadOf(values) : null;
  });
  const failed = samples.findIndex(({ fault }) => fault?.status === 'error');
  const repeat = failed >= 0 ? failed : samples.findIndex(({ fault }) => fault);
  const fault = samples[repeat]?.fault;
  if (!fault) return { point, status: 'ok', figures: spreads };
  const isCommon = samples.every((sample) => sample.fault?.reason === fault.reason);
  const lead = isCommon ? '' : `With ${describeCombination(averaged, repeat)}: `;
  return { point, status: fault.status, reason: lead + fault.reason, figures: spreads };
}
