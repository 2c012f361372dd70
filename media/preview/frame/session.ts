import type { OpenSubject } from '../../../language/model/preview.js';
import type { NetworkResult, Result } from '../../../language/model/result.js';
import type { DocumentCosts, MappingCosts } from '../../../server/lsp/protocol.js';
import type { Cursor, HostMessage } from '../messages.js';
import { isUnderCursor } from '../shared/cursor.js';
import { Latest } from '../shared/latest.js';
import type { Change, Selection, Target } from '../view.js';
import type { Host } from './host.js';
import { firstState, noteKey, readNote, writeNote, type SavedState } from './saved-state.js';
import { fitSelection, loopUnder, stageUnder } from './selection.js';
import { SweepSession } from './sweep-session.js';

/** A subject, and what it is the subject of. */
export interface Shown {
  uri: string;
  /** With its layer, if it is a network, and its stage, if it has stages. */
  target: Target;
  subject: OpenSubject;
  revision: number;
}

/** Decides what the preview shows, from the user's choices, the cursor and the costs. It touches no page. */
export class Session {
  readonly state: SavedState;
  costs?: DocumentCosts;
  shown?: Shown;
  selection: Selection = {};
  /** Why the server could not be asked. */
  failure?: string;
  /** While the target is a sweep, or a point of one. */
  sweep?: SweepSession;
  /** The labels of the points to choose from. They stay while one of them is being costed. */
  nearbyPoints: string[] = [];
  /** For which revision a point was last asked for. Reports of a sweep's progress must not start that anew. */
  private pointRevision?: number;
  private cursor?: Cursor;
  /** The cursor is where the user put it, so its loop is looked for again after an edit. */
  private cursorLeads = false;
  /** The cursor chose the mapping that is being opened, so it also chooses the stage. */
  private cursorPicksStage = false;
  private readonly opening = new Latest();
  private readonly turning = new Latest();

  constructor(
    readonly host: Host,
    private readonly onChange: (change: Change) => void,
  ) {
    this.state = host.loadState() ?? firstState();
  }

  get entries(): MappingCosts[] {
    return this.costs ? [...this.costs.mappings, ...this.costs.networks] : [];
  }

  get names(): string[] {
    return [...this.entries, ...(this.costs?.sweeps ?? [])].map(({ name }) => name);
  }

  /** The sweep, while its plots are shown rather than one of its points. */
  get plots(): SweepSession | undefined {
    return this.state.target?.point === undefined ? this.sweep : undefined;
  }

  get entry(): MappingCosts | undefined {
    return this.entries.find(({ name }) => name === this.state.target?.name);
  }

  get isStale(): boolean {
    return this.shown !== undefined && this.shown.revision !== this.costs?.revision;
  }

  /** Those that have figures. */
  get targets(): Target[] {
    const { target, subject } = this.shown ?? {};
    const points: Target[] = subject?.point?.nearby.flatMap((point) => (target ? { ...target, point } : [])) ?? [];
    return points.concat(
      this.entries.flatMap((entry) => {
        if (entry.status !== 'costed') return [];
        const { layers } = entry.result as Partial<NetworkResult>;
        const { name, result } = entry;
        if (!layers) return stagesOf({ name }, result);
        return Object.values(layers).flatMap((layer) => stagesOf({ name, layer: layer.name }, layer));
      }),
    );
  }

  receive(message: HostMessage): void {
    if (message.type === 'show') void this.turnTo(message.uri, message.name, message.cursor);
    if (message.type === 'costs' && message.costs.uri === this.costs?.uri) this.takeCosts(message.costs);
    if (message.type === 'cursor') void this.moveCursor(message.cursor, message.mayFollow);
  }

  show(target: Target): void {
    const { name, point } = this.shown?.target ?? {};
    if (target.name !== name || target.point !== point) this.shown = this.failure = undefined;
    this.state.target = target;
    this.followSweep();
    this.save();
    this.onChange('status');
    void this.open();
  }

  select(change: Selection): void {
    if (!this.shown) return;
    const { uri, target, subject } = this.shown;
    if ('loop' in change && !('cursor' in change)) this.cursorLeads = false;
    this.selection = fitSelection({ ...this.selection, ...change }, subject);
    writeNote(this.state, noteKey(uri, target, 'selection'), { ...this.selection, cursor: undefined });
    this.save();
    this.onChange('selection');
  }

  save(): void {
    this.host.saveState(this.state);
  }

  private async turnTo(uri: string, name: string | undefined, cursor: Cursor | undefined): Promise<void> {
    const reply = await this.host.request('lacuna/costs', { uri }, this.turning.next());
    if (reply.status === 'unavailable') this.fail(reply.message);
    if (reply.status !== 'answered') return;
    this.cursor = cursor ?? this.cursor;
    this.cursorLeads ||= cursor !== undefined;
    // The lens of a sweep leads to its plots, also from one of its points.
    if (name !== undefined && this.state.target?.point !== undefined) this.shown = this.state.target = undefined;
    this.adopt(reply.answer, name ?? nameUnder(cursor, reply.answer));
  }

  private adopt(costs: DocumentCosts, name: string | undefined): void {
    if (costs.uri !== this.state.uri) this.shown = this.state.target = undefined;
    if (name !== undefined && name !== this.state.target?.name) {
      [this.shown, this.state.target] = [undefined, { name }];
      this.cursorPicksStage = this.cursorLeads;
    }
    this.state.uri = costs.uri;
    this.host.tell({ type: 'showing', uri: costs.uri });
    this.takeCosts(costs);
  }

  private takeCosts(costs: DocumentCosts): void {
    const before = this.names;
    // Why a point cannot be opened holds until the next edit.
    if (!this.sweep || costs.revision !== this.costs?.revision) this.failure = undefined;
    this.costs = costs;
    const { names } = this;
    const name = this.state.target?.name ?? '';
    const place = before.indexOf(name);
    // A name that is being retyped keeps its place in the list.
    if (!names.includes(name) && place >= 0 && names.length === before.length)
      this.state.target = { name: names[place] };
    if (!this.state.target && names.length > 0) this.state.target = { name: names[0] };
    this.followSweep();
    this.save();
    this.onChange('status');
    const isDue = this.sweep
      ? this.pointRevision !== costs.revision
      : !this.shown || (this.isStale && this.entry?.status === 'costed');
    if (isDue) void this.open();
  }

  /** A sweep that an edit has taken away stays, stale, until something else is chosen. */
  private followSweep(): void {
    const { uri, target } = this.state;
    if (this.sweep?.uri !== uri || this.sweep?.name !== target?.name || this.entry) {
      const isSweep = uri && target && !this.entry && this.names.includes(target.name);
      this.sweep = isSweep ? new SweepSession(this, uri, target.name, () => this.onChange('status')) : undefined;
      [this.nearbyPoints, this.pointRevision] = [[], undefined];
    }
    if (!this.plots) return;
    this.shown = undefined;
    void this.plots.refresh();
  }

  private async open(): Promise<void> {
    const { uri, target } = this.state;
    if (!uri || !target || this.plots) return this.opening.cancel();
    if (this.sweep) {
      const status = this.sweep.sweep?.status;
      if (!status || status === 'checking' || status === 'broken') return;
      this.pointRevision = this.costs?.revision;
    }
    const reply = await this.host.request('lacuna/subject', { uri, target }, this.opening.next());
    if (reply.status === 'unavailable' && (this.sweep || this.entry?.status === 'costed')) this.fail(reply.message);
    if (reply.status !== 'answered' || uri !== this.state.uri || target !== this.state.target) return;
    const { revision, ...subject } = reply.answer;
    const { network, stage, point } = subject;
    const shownTarget = {
      name: target.name,
      ...(network && { layer: subject.name }),
      ...(stage && { stage }),
      ...(point && { point: point.label }),
    };
    this.nearbyPoints = point?.nearby ?? [];
    if (point) this.sweep?.saveState({ ...this.sweep.loadState(), point: point.label });
    this.shown = { uri, target: shownTarget, subject, revision };
    this.state.target = shownTarget;
    this.failure = undefined;
    this.selection = readNote(this.state, noteKey(uri, shownTarget, 'selection'));
    const { cursor } = this;
    this.select({ cursor, ...(cursor && this.cursorLeads && { loop: loopUnder(cursor, subject) }) });
    this.onChange('subject');
    if (cursor && this.cursorPicksStage) this.followToStage(cursor);
    this.cursorPicksStage = false;
  }

  private async moveCursor(cursor: Cursor, mayFollow: boolean): Promise<void> {
    if (!this.state.followsCursor) return;
    this.cursor = cursor;
    this.cursorLeads = true;
    // The lines of a stale subject may have moved.
    if (this.shown && !this.isStale) this.select({ cursor, loop: loopUnder(cursor, this.shown.subject) });
    if (!mayFollow || !this.costs) return;
    let { costs } = this;
    if (cursor.file !== costs.uri) {
      const reply = await this.host.request('lacuna/costs', { uri: cursor.file });
      if (reply.status !== 'answered' || cursor !== this.cursor) return;
      costs = reply.answer;
    }
    const name = nameUnder(cursor, costs);
    if (name !== undefined && !this.isShowing(costs.uri, name)) this.adopt(costs, name);
    else this.followToStage(cursor);
  }

  private followToStage(cursor: Cursor): void {
    if (!this.shown || this.isStale) return;
    const { subject, target } = this.shown;
    const stage = stageUnder(cursor, subject);
    if (stage !== undefined && stage !== this.state.target?.stage) this.show({ ...target, stage });
  }

  /** A layer, or a point of a sweep, stays while its mapping is being worked on. */
  private isShowing(uri: string, name: string): boolean {
    if (uri === this.state.uri && name === this.state.target?.name) return true;
    const subject = this.shown?.subject;
    const mapping = subject?.network?.layers[subject.name].mapping ?? subject?.point?.of;
    return subject?.outline.source.file === uri && mapping === name;
  }

  private fail(message: string): void {
    this.failure = message;
    this.onChange('status');
  }
}

function stagesOf(target: Target, { stages }: Result): Target[] {
  return stages ? Object.keys(stages).map((stage) => ({ ...target, stage })) : [target];
}

function nameUnder(cursor: Cursor | undefined, { uri, extents }: DocumentCosts): string | undefined {
  return extents.find((extent) => isUnderCursor({ ...extent, file: uri, column: 1, endColumn: 1 }, { cursor }))?.name;
}
