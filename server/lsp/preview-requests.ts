import { randomUUID } from 'node:crypto';
import { URI, UriUtils, type LangiumDocuments } from 'langium';
import type { CancellationToken } from 'vscode-languageserver';
import type { OpenSubject, Reply } from '../../language/model/preview.js';
import { alternativesOf, parallelAt } from '../preview/alternatives.js';
import { findTarget, openSubject, type Opened as OpenedSubject } from '../preview/subjects.js';
import type { Evaluator } from './costing.js';
import type { LiveCosts } from './live-costs.js';
import { policyEdit } from './policy-edit.js';
import type { Requests } from './protocol.js';
import { findPoint } from './sweep-points.js';
import type { SweepRuns } from './sweep-runs.js';

/** More than a page can have in use. */
const MOST_SUBJECTS = 16;

type Params<Method extends keyof Requests> = Requests[Method]['params'];
type Answer<Method extends keyof Requests> = Promise<Requests[Method]['answer']>;

interface Opened {
  uri: string;
  /** Of the mapping or `cost`. */
  name: string;
  subject: OpenSubject & { revision: number };
  costed: OpenedSubject['costed'];
}

/** Answers the preview. It remembers the subjects that it gave out, so that a stale picture can still be explored. */
export class PreviewRequests {
  /** The one used last is first. */
  private opened: Opened[] = [];

  constructor(
    private readonly evaluator: Evaluator,
    private readonly costs: LiveCosts,
    private readonly documents: LangiumDocuments,
    private readonly sweeps: SweepRuns,
  ) {}

  subject({ uri: given, target }: Params<'lacuna/subject'>, token: CancellationToken): Answer<'lacuna/subject'> {
    return reply(token, async (signal) => {
      const uri = UriUtils.normalize(given);
      const { costing, revision = 0 } = this.costs.get(uri) ?? {};
      const { found, point } =
        target.point === undefined
          ? { found: costing && findTarget({ mappings: costing.outcomes, networks: costing.networks }, target) }
          : await findPoint(this.evaluator, this.sweeps.planOf(uri, target.name), target, signal);
      if (found) {
        const { subject, costed } = await openSubject(this.evaluator, found, signal);
        return this.use({ uri, name: target.name, subject: { ...subject, point, id: randomUUID(), revision }, costed })
          .subject;
      }
      const last = this.opened.find(
        (each) =>
          each.uri === uri &&
          each.name === target.name &&
          (!target.layer || each.subject.name === target.layer) &&
          (!target.stage || each.subject.stage === target.stage),
      );
      if (!last) throw new Error(`${target.name} has no figures.`);
      return this.use(last).subject;
    });
  }

  inspect({ subject, query }: Params<'lacuna/inspect'>, token: CancellationToken): Answer<'lacuna/inspect'> {
    return reply(token, (signal) => this.evaluator.inspect(this.find(subject).costed, query, signal));
  }

  alternatives(
    { subject, loop }: Params<'lacuna/alternatives'>,
    token: CancellationToken,
  ): Answer<'lacuna/alternatives'> {
    return reply(token, (signal) => {
      const { uri, costed } = this.find(subject);
      const timeLimitMinutes = this.costs.get(uri)?.costing?.settings?.timeLimitMinutes;
      return alternativesOf(this.evaluator, costed.mapping, loop, { signal, timeLimitMinutes });
    });
  }

  policyEdit(
    { subject, loop, policy }: Params<'lacuna/policyEdit'>,
    token: CancellationToken,
  ): Answer<'lacuna/policyEdit'> {
    return reply(token, async () => {
      const opened = this.find(subject);
      const parallel = parallelAt(opened.costed.mapping, loop);
      const document = this.documents.getDocument(URI.parse(parallel.source.file));
      if (!document || this.costs.get(opened.uri)?.revision !== opened.subject.revision) {
        throw new Error('The file has changed since these figures.');
      }
      return policyEdit(document, parallel, policy);
    });
  }

  private find(id: string): Opened {
    const opened = this.opened.find(({ subject }) => subject.id === id);
    if (!opened) throw new Error('These figures are gone. An edit costs the mapping again.');
    return this.use(opened);
  }

  private use(opened: Opened): Opened {
    this.opened = [opened, ...this.opened.filter((other) => other !== opened)].slice(0, MOST_SUBJECTS);
    return opened;
  }
}

export async function reply<Value>(
  token: CancellationToken,
  work: (signal: AbortSignal) => Value | Promise<Value>,
): Promise<Reply<Value>> {
  if (token.isCancellationRequested) return { status: 'cancelled' };
  const request = new AbortController();
  token.onCancellationRequested(() => request.abort());
  try {
    return { status: 'answered', answer: await work(request.signal) };
  } catch (error) {
    if (request.signal.aborted) return { status: 'cancelled' };
    return { status: 'unavailable', message: error instanceof Error ? error.message : String(error) };
  }
}
