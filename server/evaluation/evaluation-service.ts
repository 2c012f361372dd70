import { setMaxListeners } from 'node:events';
import type { ResourceLimits } from 'node:worker_threads';
import type { Design, MappedNetwork, AnyMapping, Expectation, ExpectationLeaf } from '../../language/model/design.js';
import { readsRounds } from '../../language/model/field-path.js';
import type { Query } from '../../language/model/inspection.js';
import type { PackedAnswer } from '../../language/model/packing.js';
import { withoutSilenced } from '../../language/model/silence.js';
import { DesignError } from '../simulator/design-error.js';
import { capacityErrors, summarize, type Counts } from '../simulator/index.js';
import { costWarnings, DEFAULT_WARNING_THRESHOLD } from './cost-warnings.js';
import { expectationDiagnostics, judge, leavesRead, narrowedTo, outcomeRead, unjudged } from './expectations.js';
import { Inspections, type Costed } from './inspections.js';
import { crashDiagnostic } from './jobs.js';
import { Measurements, type Measurement } from './measurements.js';
import { networkOutcome, type NetworkOutcome } from './network-outcome.js';
import {
  distinctDiagnostics,
  subjectOf,
  withVariantNamed,
  type Evaluation,
  type ExpectationOutcome,
  type MappingOutcome,
  type Outcome,
} from './outcomes.js';
import { ProgressTracker, type EvaluationProgress } from './progress.js';
import { Simulations, type RunProgress } from './simulations.js';
import { stampsOf } from './tensor-store.js';
import { DEFAULT_TIME_LIMIT_MINUTES } from './time-limit.js';
import { WorkerPool } from './worker-pool.js';

export { fits, type Evaluation, type ExpectationOutcome, type MappingOutcome } from './outcomes.js';

export interface EvaluationOptions {
  signal?: AbortSignal;
  /** The share of all slots that a line must lose to get a warning. */
  warningThreshold?: number;
  /** For all work of the service from now on. 0 stands for the default, which follows the machine. */
  threads?: number;
  /** Calls that give the same one together use no more workers than `threads`. */
  party?: object;
  /** For each mapping or layer; 0 for none. */
  timeLimitMinutes?: number;
  /** A mapping that is not quickly exact gets an estimate in place of a result, if it can be sampled. */
  stopAtEstimate?: boolean;
  /** Called many times a second, from when the evaluation has lasted more than a moment. */
  onProgress?(progress: EvaluationProgress): void;
  /** Called for each of the file's own mappings as soon as it is costed. */
  onMapping?(outcome: MappingOutcome): void;
  /** The same for its networks. */
  onNetwork?(outcome: NetworkOutcome): void;
  /** Called once, with the mappings and networks of other files that the expectations read. */
  onImported?(outcomes: Outcome[]): void;
}

export interface ServiceOptions {
  /** How many workers start with the service; 1 by default. Others start when there is work for them. */
  firstWorkers?: number;
  resourceLimits?: ResourceLimits;
}

/** One call of `evaluate`. */
interface Call extends EvaluationOptions {
  tracker?: ProgressTracker;
}

/** Costs designs off the calling thread. Calls may overlap. */
export class EvaluationService {
  private readonly workers: WorkerPool;
  private readonly simulations: Simulations;
  private readonly measurements: Measurements;
  private readonly inspections: Inspections;

  constructor(workerFile: URL | string, { firstWorkers = 1, resourceLimits }: ServiceOptions = {}) {
    this.workers = new WorkerPool({ file: workerFile, resourceLimits }, firstWorkers);
    this.simulations = new Simulations(this.workers);
    this.measurements = new Measurements(this.workers);
    this.inspections = new Inspections({ file: workerFile, resourceLimits });
  }

  /** Every fault becomes a diagnostic. Rejects only when cancelled (with the signal's reason) or disposed of. */
  async evaluate(whole: Design, options: EvaluationOptions = {}): Promise<Evaluation> {
    const { signal, threads, onProgress } = options;
    // An imported mapping of which only tensors are read needs no simulation.
    const design = { ...whole, importedMappings: narrowedTo(whole, whole.expectations).importedMappings };
    if (threads !== undefined) this.workers.threads = threads;
    // Every mapping and layer listens to it.
    if (signal) setMaxListeners(0, signal);
    const call: Call = { ...options, tracker: onProgress && new ProgressTracker(design, onProgress) };
    const announce = async <Value extends Outcome>(
      costing: Promise<Value>,
      listener?: (outcome: Value) => void,
    ): Promise<Value> => {
      const outcome = await costing;
      outcome.diagnostics = withoutSilenced(outcome.diagnostics, design.silences, subjectOf(outcome).source);
      signal?.throwIfAborted();
      listener?.(outcome);
      return outcome;
    };
    const costAlone = (mapping: AnyMapping): Promise<MappingOutcome> => this.cost(mapping, call).then(withVariantNamed);
    const [mappings, networks, imported] = await Promise.all([
      Promise.all(design.mappings.map((mapping) => announce(costAlone(mapping), options.onMapping))),
      Promise.all(design.networks.map((network) => announce(this.costNetwork(network, call), options.onNetwork))),
      Promise.all<Outcome>([
        ...design.importedNetworks.map((network) => this.costNetwork(network, call)),
        ...design.importedMappings.map(costAlone),
      ]),
    ]);
    signal?.throwIfAborted();
    options.onImported?.(imported);

    const own = [...mappings, ...networks];
    const expectations = await Promise.all(
      design.expectations.map((expectation) => this.verdictOn(expectation, [...own, ...imported], call)),
    );
    signal?.throwIfAborted();
    const diagnostics = distinctDiagnostics([
      ...own.flatMap((outcome) => outcome.diagnostics),
      ...imported.flatMap((outcome) => outcome.diagnostics).filter(({ severity }) => severity === 'error'),
      ...withoutSilenced(expectations.flatMap(expectationDiagnostics), design.silences),
    ]);
    return { mappings, networks, expectations, diagnostics };
  }

  /** Readies a mapping for `inspect`: at once, if it has been evaluated. Rejects if it cannot be run. */
  async costed(mapping: AnyMapping, signal?: AbortSignal): Promise<Costed> {
    this.inspections.prepare();
    const terms = { party: mapping, timeLimitMinutes: 0, stopAtEstimate: false };
    const { counts } = (await this.simulations.simulate(mapping, { ...terms, signal })) as { counts: Counts };
    return { mapping, counts, stamps: stampsOf(mapping) };
  }

  inspect(costed: Costed, query: Query, signal?: AbortSignal): Promise<PackedAnswer> {
    return this.inspections.ask(costed, query, signal);
  }

  async dispose(): Promise<void> {
    await Promise.all([this.workers.dispose(), this.inspections.dispose()]);
  }

  private async verdictOn(expectation: Expectation, outcomes: Outcome[], call: Call): Promise<ExpectationOutcome> {
    const blocked = unjudged(expectation, outcomes);
    if (blocked) return blocked;
    const { signal, party = call, timeLimitMinutes = DEFAULT_TIME_LIMIT_MINUTES } = call;
    const terms = { signal, party, timeLimitMinutes };
    const measured = new Map<ExpectationLeaf, Measurement>();
    const measure = async (leaf: ExpectationLeaf): Promise<void> => {
      if ('contents' in leaf) return void measured.set(leaf, await this.measurements.ofValue(leaf, terms));
      const outcome = readsRounds(leaf.path) && outcomeRead(leaf, outcomes);
      if (outcome) measured.set(leaf, await this.measurements.ofRounds(leaf, subjectOf(outcome), terms));
    };
    await Promise.all(leavesRead(expectation).map(measure));
    return judge(expectation, outcomes, measured);
  }

  private async costNetwork(network: MappedNetwork, call: Call): Promise<NetworkOutcome> {
    const outcomes = await Promise.all(network.layers.map(({ mapping }) => this.cost(mapping, call)));
    return networkOutcome(network, outcomes, call.warningThreshold);
  }

  private async cost(mapping: AnyMapping, call: Call): Promise<MappingOutcome> {
    const outcome = await this.outcomeOf(mapping, call);
    call.tracker?.update(mapping, { ...outcome, fraction: 1, isDone: true });
    return outcome;
  }

  private async outcomeOf(mapping: AnyMapping, call: Call): Promise<MappingOutcome> {
    const { signal, warningThreshold, tracker } = call;
    const { timeLimitMinutes = DEFAULT_TIME_LIMIT_MINUTES, stopAtEstimate = false } = call;
    const onProgress = tracker && ((progress: RunProgress): void => tracker.update(mapping, progress));
    try {
      const request = { party: call.party ?? call, timeLimitMinutes, stopAtEstimate, signal, onProgress };
      const found = await this.simulations.simulate(mapping, request);
      if ('estimate' in found) return { mapping, estimate: found.estimate, diagnostics: [] };
      const { counts } = found;
      const result = summarize(mapping, counts);
      const warnings = costWarnings(result, warningThreshold ?? DEFAULT_WARNING_THRESHOLD);
      return { mapping, result, diagnostics: [...capacityErrors(mapping, counts), ...warnings] };
    } catch (error) {
      if (signal?.aborted || (error instanceof Error && error.name === 'AbortError')) throw error;
      const diagnostic = error instanceof DesignError ? error.diagnostic : crashDiagnostic(error, mapping);
      return { mapping, diagnostics: [diagnostic] };
    }
  }
}
