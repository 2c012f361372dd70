import { serialize } from 'node:v8';
import type { Design, MappedNetwork, Mapping } from '../../language/model/design.js';
import type { ScheduleWindow } from '../../language/model/result.js';
import { fileStamp } from '../interop/byte-source.js';
import { DesignError } from '../simulator/design-error.js';
import { capacityErrors, simulationKey, summarize, type Counts, type WindowRequest } from '../simulator/index.js';
import { BoundedCache } from './bounded-cache.js';
import { costWarnings, DEFAULT_WARNING_THRESHOLD } from './cost-warnings.js';
import { expectationErrors, judge } from './expectations.js';
import { crashDiagnostic } from './jobs.js';
import { networkOutcome, type NetworkOutcome } from './network-outcome.js';
import { distinctDiagnostics, type Evaluation, type MappingOutcome, type Outcome } from './outcomes.js';
import { WorkerPool } from './worker-pool.js';

export { fits, type Evaluation, type ExpectationOutcome, type MappingOutcome } from './outcomes.js';

const COUNTS_CACHE_BYTES = 64 * 2 ** 20;

export interface EvaluationOptions {
  signal?: AbortSignal;
  /** The share of all slots that a line must lose to get a warning. */
  warningThreshold?: number;
  /** Called for each of the file's own mappings as soon as it is costed. */
  onMapping?(outcome: MappingOutcome): void;
  /** The same for its networks, which come after them. */
  onNetwork?(outcome: NetworkOutcome): void;
}

/** Costs designs off the calling thread. Calls may overlap. The first worker starts with the service. */
export class EvaluationService {
  private readonly workers: WorkerPool;
  private readonly counts = new BoundedCache<Counts>(COUNTS_CACHE_BYTES, (counts) => serialize(counts).byteLength);

  constructor(workerFile: URL | string) {
    this.workers = new WorkerPool(workerFile);
  }

  /** Every fault becomes a diagnostic. Rejects only when cancelled (with the signal's reason) or disposed of. */
  async evaluate(design: Design, options: EvaluationOptions = {}): Promise<Evaluation> {
    const { signal } = options;
    const mappings: MappingOutcome[] = [];
    for (const mapping of design.mappings) {
      const outcome = await this.cost(mapping, options);
      signal?.throwIfAborted();
      mappings.push(outcome);
      options.onMapping?.(outcome);
    }
    const networks: NetworkOutcome[] = [];
    for (const network of design.networks) {
      const outcome = await this.costNetwork(network, options);
      signal?.throwIfAborted();
      networks.push(outcome);
      options.onNetwork?.(outcome);
    }
    const imported: Outcome[] = [];
    for (const network of design.importedNetworks) imported.push(await this.costNetwork(network, options));
    for (const mapping of design.importedMappings) imported.push(await this.cost(mapping, options));
    signal?.throwIfAborted();

    const own = [...mappings, ...networks];
    const expectations = design.expectations.map((expectation) => judge(expectation, [...own, ...imported]));
    const diagnostics = distinctDiagnostics([
      ...own.flatMap((outcome) => outcome.diagnostics),
      ...imported.flatMap((outcome) => outcome.diagnostics).filter(({ severity }) => severity === 'error'),
      ...expectations.flatMap(expectationErrors),
    ]);
    return { mappings, networks, expectations, diagnostics };
  }

  /** Rejects with a `DesignError` if the mapping cannot be run. */
  async schedule(mapping: Mapping, request: WindowRequest, signal?: AbortSignal): Promise<ScheduleWindow> {
    const counts = await this.countsOf(mapping, signal);
    return this.workers.run({ kind: 'schedule', mapping, counts, request }, signal);
  }

  dispose(): Promise<void> {
    return this.workers.dispose();
  }

  private async costNetwork(network: MappedNetwork, options: EvaluationOptions): Promise<NetworkOutcome> {
    const outcomes: MappingOutcome[] = [];
    for (const { mapping } of network.layers) outcomes.push(await this.cost(mapping, options));
    return networkOutcome(network, outcomes, options.warningThreshold);
  }

  private async cost(mapping: Mapping, { signal, warningThreshold }: EvaluationOptions): Promise<MappingOutcome> {
    try {
      const counts = await this.countsOf(mapping, signal);
      const result = summarize(mapping, counts);
      const warnings = costWarnings(result, warningThreshold ?? DEFAULT_WARNING_THRESHOLD);
      return { mapping, result, diagnostics: [...capacityErrors(mapping, counts), ...warnings] };
    } catch (error) {
      if (signal?.aborted || (error instanceof Error && error.name === 'AbortError')) throw error;
      const diagnostic = error instanceof DesignError ? error.diagnostic : crashDiagnostic(error, mapping);
      return { mapping, diagnostics: [diagnostic] };
    }
  }

  private async countsOf(mapping: Mapping, signal?: AbortSignal): Promise<Counts> {
    const stamps = mapping.workload.tensors.map(({ data }) => (data.kind === 'file' ? fileStamp(data.path) : ''));
    const key = `${stamps.join()} ${simulationKey(mapping)}`;
    return this.counts.get(key) ?? this.counts.set(key, await this.workers.run({ kind: 'simulate', mapping }, signal));
  }
}
