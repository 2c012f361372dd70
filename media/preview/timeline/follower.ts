import type { Answer, InspectionKind, Query } from '../../../language/model/inspection.js';
import type { ViewContext } from '../view.js';

type Question<Kind extends InspectionKind> = Query<Kind> & { kind: Kind };

/**
 * Keeps the answer to a question that changes quickly, as in scrubbing. It lets each question finish and then asks the
 * newest, so that answers keep coming while the question moves.
 */
export class Follower<Kind extends InspectionKind> {
  /** The last reply, which may be to an earlier question while `isBusy`. */
  last?: { query: Question<Kind>; answer?: Answer<Kind>; problem?: string };
  private wanted?: Question<Kind>;
  private asking?: AbortController;

  constructor(
    private readonly host: Pick<ViewContext, 'ask'>,
    private readonly onReply: () => void,
  ) {}

  get isBusy(): boolean {
    return this.wanted !== undefined && JSON.stringify(this.wanted) !== JSON.stringify(this.last?.query);
  }

  /** The answer to the newest question, once it is there. */
  get answer(): Answer<Kind> | undefined {
    return this.isBusy ? undefined : this.last?.answer;
  }

  want(query: Question<Kind> | undefined): void {
    if (!query) return this.clear();
    this.wanted = query;
    void this.fetch();
  }

  clear(): void {
    this.asking?.abort();
    this.asking = this.wanted = this.last = undefined;
  }

  private async fetch(): Promise<void> {
    const query = this.wanted;
    if (this.asking || !query || !this.isBusy) return;
    const asking = (this.asking = new AbortController());
    const reply = await this.host.ask<Kind>(query, asking.signal);
    if (this.asking !== asking) return;
    this.asking = undefined;
    if (reply.status === 'cancelled') return;
    this.last = reply.status === 'answered' ? { query, answer: reply.answer } : { query, problem: reply.message };
    this.onReply();
    void this.fetch();
  }
}
