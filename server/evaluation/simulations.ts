import { isDeepStrictEqual } from 'node:util';
import { serialize } from 'node:v8';
import type { AnyMapping } from '../../language/model/design.js';
import { simulationKey, type Counts, type Estimate } from '../simulator/index.js';
import { BoundedCache } from './bounded-cache.js';
import { errorOf } from './jobs.js';
import { Run, type Ending, type RunTerms } from './run.js';
import { stampsOf } from './tensor-store.js';
import type { WorkerPool } from './worker-pool.js';

const COUNTS_CACHE_BYTES = 64 * 2 ** 20;
/** Once a run has taken this long, those that wait behind it get an estimate too. */
const LONG_RUN_MS = 150;
/** Once a run has taken this long, a closer estimate costs little beside it. */
const VERY_LONG_RUN_MS = 1000;
/** A run that has come this far will end before another estimate is of use. */
const NEARLY_DONE = 0.5;

export interface RunProgress {
  fraction: number;
  estimate?: Estimate;
}

export interface SimulationRequest extends RunTerms {
  signal?: AbortSignal;
  /** Estimates are made only for runs that someone watches. */
  onProgress?(progress: RunProgress): void;
}

interface Caller {
  request: SimulationRequest;
  resolve(ending: Ending): void;
}

/** Simulates each distinct mapping once, however many ask for it, and remembers the counts. */
export class Simulations {
  private readonly known = new BoundedCache<Counts>(COUNTS_CACHE_BYTES, (counts) => serialize(counts).byteLength);
  private readonly active = new Map<string, { run: Run; callers: Set<Caller> }>();

  constructor(private readonly pool: WorkerPool) {}

  /** Rejects with a `DesignError` if the mapping cannot be run, and at once with the signal's reason if that aborts. */
  async simulate(
    mapping: AnyMapping,
    request: SimulationRequest,
  ): Promise<{ counts: Counts } | { estimate: Estimate }> {
    request.signal?.throwIfAborted();
    const key = keyOf(mapping);
    const counts = this.known.get(key);
    if (counts) return { counts };

    const { simulated, ending } = await this.attend(key, mapping, request);
    // If a file changed meanwhile, the workers may each have read another version of it.
    if (ending.kind === 'counts' && keyOf(mapping) !== key) return this.simulate(mapping, request);
    if (ending.kind === 'counts' || ending.kind === 'estimate') return ending;
    // A fault names the lines of the mapping that was run, which may be a twin of this one.
    if (ending.kind === 'failed' && !isDeepStrictEqual(simulated, mapping)) return this.simulate(mapping, request);
    throw errorOf(ending, request.signal);
  }

  /** Joins or starts the run, which is cancelled when its last caller leaves. */
  private async attend(
    key: string,
    mapping: AnyMapping,
    request: SimulationRequest,
  ): Promise<{ simulated: AnyMapping; ending: Ending }> {
    const runKey = `${request.stopAtEstimate} ${request.timeLimitMinutes} ${key}`;
    const { run, callers } = this.active.get(runKey) ?? this.start(runKey, key, mapping, request);
    const ending = await new Promise<Ending>((resolve) => {
      const leave = (): void => {
        callers.delete(caller);
        caller.resolve({ kind: 'cancelled' });
        if (callers.size === 0) run.cancel();
      };
      const caller: Caller = {
        request,
        resolve: (value) => {
          request.signal?.removeEventListener('abort', leave);
          resolve(value);
        },
      };
      callers.add(caller);
      request.signal?.addEventListener('abort', leave);
    });
    return { simulated: run.mapping, ending };
  }

  private start(runKey: string, key: string, mapping: AnyMapping, terms: RunTerms): { run: Run; callers: Set<Caller> } {
    const callers = new Set<Caller>();
    const run: Run = new Run(this.pool, mapping, terms, {
      onProgress: () => {
        this.orderEstimates(run);
        for (const { request } of callers) request.onProgress?.({ fraction: run.fraction, estimate: run.estimate });
      },
      onEnd: (ending) => {
        this.active.delete(runKey);
        if (ending.kind === 'counts' && keyOf(mapping) === key) this.known.set(key, ending.counts);
        for (const caller of callers) caller.resolve(ending);
      },
    });
    this.active.set(runKey, { run, callers });
    return { run, callers };
  }

  private orderEstimates(slow: Run): void {
    const isLong = slow.elapsedMs >= LONG_RUN_MS;
    for (const { run, callers } of this.active.values()) {
      if (![...callers].some(({ request }) => request.onProgress)) continue;
      const isEarly = run.fraction < NEARLY_DONE;
      if (run === slow ? isLong || isEarly : isLong && !run.hasStarted) run.look('quick');
      if (run.estimate && isEarly && run.elapsedMs >= VERY_LONG_RUN_MS) run.look('close');
    }
  }
}

function keyOf(mapping: AnyMapping): string {
  return `${stampsOf(mapping)} ${simulationKey(mapping)}`;
}
