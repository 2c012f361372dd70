import type { AnyMapping, ExpectationLeaf, MappedNetwork, ResultLeaf, ValueLeaf } from '../../language/model/design.js';
import { mappingsRead } from '../../language/model/field-path.js';
import type { RoundFigure } from '../../language/model/result.js';
import { isStaged } from '../../language/model/stages.js';
import { filesOf, keyOfContents } from '../../language/model/tensor-data.js';
import { fileStamp } from '../interop/byte-source.js';
import { DesignError } from '../simulator/design-error.js';
import { simulationKey } from '../simulator/index.js';
import { BoundedCache } from './bounded-cache.js';
import { errorOf, type Reply, type RoundsJob, type ValueJob } from './jobs.js';
import { roundFigure } from './round-figures.js';
import { stampsOf } from './tensor-store.js';
import type { Ticket, WorkerPool } from './worker-pool.js';

const CACHE_BYTES = 64 * 2 ** 20;
/** Of an entry of a Map from number to number. */
const ENTRY_BYTES = 48;

/** What an expectation reads that no result holds: the number, or a sentence on why there is none. */
export type Measurement = number | { reason: string };
export type Measured = ReadonlyMap<ExpectationLeaf, Measurement>;

export interface MeasuringTerms {
  party: unknown;
  timeLimitMinutes: number;
  signal?: AbortSignal;
}

/** Works out values of tensors and figures of rounds on the pool's workers, each once. */
export class Measurements {
  private readonly known = new BoundedCache<Reply>(
    CACHE_BYTES,
    (reply) => ENTRY_BYTES * (reply.kind === 'rounds' ? reply.rounds.size + 1 : 1),
  );
  private readonly active = new Map<string, { reply: Promise<Reply>; signal?: AbortSignal }>();

  constructor(private readonly pool: WorkerPool) {}

  /** Rejects only when cancelled or disposed of, like `ofRounds`. */
  async ofValue({ mapping: name, contents, source }: ValueLeaf, terms: MeasuringTerms): Promise<Measurement> {
    const job: ValueJob = { kind: 'value', name, contents, source, timeLimitMinutes: terms.timeLimitMinutes };
    const stamps = (): string =>
      filesOf(contents.data)
        .map((path) => fileStamp(path))
        .join();
    const reply = await this.ask(job, () => `value ${stamps()} ${keyOfContents(contents)}`, terms);
    return reply.kind === 'value' ? reply.value : refusal(reply, terms);
  }

  async ofRounds(
    { path }: ResultLeaf,
    subject: AnyMapping | MappedNetwork,
    terms: MeasuringTerms,
  ): Promise<Measurement> {
    const nests = mappingsRead(subject, path).flatMap(({ mapping, repeats }) =>
      isStaged(mapping) ? [] : { mapping, repeats },
    );
    const replies = await Promise.all(
      nests.map(({ mapping }) => {
        const job: RoundsJob = { kind: 'rounds', mapping, timeLimitMinutes: terms.timeLimitMinutes };
        return this.ask(job, () => `rounds ${stampsOf(mapping)} ${simulationKey(mapping)}`, terms);
      }),
    );
    const parts = [];
    for (const [place, reply] of replies.entries()) {
      if (reply.kind !== 'rounds') return refusal(reply, terms);
      parts.push({ rounds: reply.rounds, repeats: nests[place].repeats });
    }
    const name = [subject.name, ...path.slice(0, -2)].join('.');
    return roundFigure(path.at(-1) as RoundFigure, parts) ?? { reason: `${name} has no round with any work.` };
  }

  /** Callers share a job only if they are cancelled together. The key changes when a tensor file does. */
  private async ask(job: ValueJob | RoundsJob, keyOf: () => string, { party, signal }: MeasuringTerms): Promise<Reply> {
    signal?.throwIfAborted();
    const key = keyOf();
    const known = this.known.get(key);
    if (known) return known;
    const jobKey = `${job.timeLimitMinutes} ${key}`;
    const shared = this.active.get(jobKey);
    if (shared && shared.signal === signal) return shared.reply;

    const entry = { reply: this.run(job, party, signal), signal };
    this.active.set(jobKey, entry);
    const reply = await entry.reply;
    if (this.active.get(jobKey) === entry) this.active.delete(jobKey);
    return reply.kind === job.kind && keyOf() === key ? this.known.set(key, reply) : reply;
  }

  private run(job: ValueJob | RoundsJob, party: unknown, signal?: AbortSignal): Promise<Reply> {
    return new Promise((resolve) => {
      const abort = (): void => {
        resolve({ kind: 'cancelled' });
        this.pool.cancel(ticket);
      };
      const ticket: Ticket = {
        priority: 'run',
        party,
        start: () => job,
        settle: (reply) => {
          signal?.removeEventListener('abort', abort);
          resolve(reply);
        },
      };
      signal?.addEventListener('abort', abort);
      this.pool.submit(ticket);
    });
  }
}

function refusal(reply: Reply, { signal }: MeasuringTerms): Measurement {
  const error = errorOf(reply, signal);
  if (!(error instanceof DesignError)) throw error;
  return { reason: error.diagnostic.message.replace(/\.?$/, '.') };
}
