import type { SweepState, SweepTable } from '../../../language/model/sweep-table.js';
import type { SweepContext } from '../sweep/index.js';
import type { Wishes } from '../sweep/choices.js';
import { noteKey, readNote, writeNote } from './saved-state.js';
import type { Session } from './session.js';

/** Keeps the table of one sweep up to date, for as long as that sweep is the target. */
export class SweepSession implements SweepContext {
  table?: SweepTable & { revision: number };
  /** Why it could not be run. */
  failure?: string;
  private stamp?: string;
  private isAsking = false;

  constructor(
    private readonly session: Session,
    readonly uri: string,
    readonly name: string,
    private readonly onChange: () => void,
  ) {}

  get sweep(): SweepState | undefined {
    return this.session.costs?.sweeps?.find(({ name }) => name === this.name);
  }

  get isStale(): boolean {
    // A server that has restarted counts its revisions anew, but has no run.
    const isCurrent = this.sweep?.stamp !== undefined && this.table?.revision === this.session.costs?.revision;
    return this.table !== undefined && !isCurrent;
  }

  /** One question at a time, so that a large table is not sent faster than it is drawn. */
  async refresh(): Promise<void> {
    const { uri, name } = this;
    if (this.sweep?.status !== 'ready') this.failure = undefined;
    if (this.isAsking) return;
    this.isAsking = true;
    while (this.sweep?.stamp !== undefined && this.sweep.stamp !== this.stamp) {
      this.stamp = this.sweep.stamp;
      const reply = await this.session.host.request('lacuna/sweep', { uri, name });
      if (reply.status === 'answered') this.table = reply.answer;
      this.onChange();
    }
    this.isAsking = false;
  }

  run(): void {
    void this.session.host.request('lacuna/runSweep', { uri: this.uri, name: this.name }).then((reply) => {
      this.failure = reply.status === 'unavailable' ? reply.message : undefined;
      this.onChange();
    });
  }

  cancel(): void {
    void this.session.host.request('lacuna/cancelSweep', { uri: this.uri, name: this.name });
  }

  open(point: string): void {
    this.session.state.view = 'timeline';
    this.session.show({ name: this.name, point });
  }

  loadState(): Partial<Wishes> {
    return readNote<Wishes>(this.session.state, noteKey(this.uri, { name: this.name }, 'sweep'));
  }

  saveState(wishes: Partial<Wishes>): void {
    writeNote(this.session.state, noteKey(this.uri, { name: this.name }, 'sweep'), wishes);
    this.session.save();
  }
}
