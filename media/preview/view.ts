import type { Answer, IndexRanges, InspectionKind, Query } from '../../language/model/inspection.js';
import type { Alternative, CycleRange, Reply, Subject, Target } from '../../language/model/preview.js';
import type { SourceRange } from '../../language/model/source.js';

export type { Alternative, CycleRange, Reply, Subject, Target };

export type ViewId = 'overview' | 'pe-array' | 'timeline' | 'balance' | 'architecture' | 'tensors' | 'compare';
/** The plots of a sweep have a tab, but no subject. */
export type TabId = ViewId | 'sweep';

export interface ViewDefinition {
  id: ViewId;
  title: string;
  /** It stays, with its state, when another layer or stage of the same mapping is chosen. */
  spansLayers?: boolean;
  /**
   * Called when the tab is opened, and anew for another mapping or layer. `root` is empty, in the page, as high as the
   * space below the tabs, and scrolls. `update` follows at once, with every change.
   */
  create(root: HTMLElement, context: ViewContext): View;
}

/**
 * `subject`: new figures after an edit, so earlier answers no longer hold. `selection`: also by the view itself.
 * `status`: `isStale` or `targets`.
 */
export type Change = 'subject' | 'selection' | 'theme' | 'size' | 'status';

export interface View {
  update(changes: ReadonlySet<Change>): void;
  /** What is saved as CSV. Give numbers as numbers. */
  table(): Table | Promise<Table>;
  /**
   * What is saved as SVG or PNG; all of `root` by default. Its text, drawings and canvases are copied as they are
   * laid out, without form controls and elements of the class `no-export`.
   */
  picture?(): Element;
  /** The frame empties `root` and cancels the view's questions. */
  dispose?(): void;
}

export interface Table {
  columns: string[];
  rows: (string | number | undefined)[][];
}

/** Shared by all views. The frame keeps it within the subject's cycles, PEs and loops. */
export interface Selection {
  cycle?: number;
  range?: CycleRange;
  /** A row at a depth, as in a timeline. */
  pe?: { depth: number; row: number };
  item?: IndexRanges;
  /** The place in `Outline.loops` of the loop whose header or statement has the editor's cursor. */
  loop?: number;
  /** The editor's cursor; see `isUnderCursor`. */
  cursor?: { file: string; line: number; column: number };
}

/** Read its fields afresh in each `update`. */
export interface ViewContext {
  readonly subject: Subject;
  /** The source has moved on from the subject. The frame says so; questions are still answered. */
  readonly isStale: boolean;
  readonly selection: Selection;
  /** Only in the offline report, which cannot simulate or edit: the questions whose answers it holds. */
  readonly held?: readonly Query[];
  /** Changes the given fields; `undefined` clears one. */
  select(change: Selection): void;
  /**
   * Cancelled by the signal, and when the subject changes. A report gives the nearest answer that it holds: for a
   * timeline, the finest of that depth that covers the cycles and rows, so go by the answer's own edges and rows; for
   * a pattern, the whole matrix with that tile.
   */
  ask<Kind extends InspectionKind>(
    query: Query<Kind> & { kind: Kind },
    signal?: AbortSignal,
  ): Promise<Reply<Answer<Kind>>>;
  /** Every policy, the loop's own among them. It takes a simulation each. */
  alternatives(loop: number, signal?: AbortSignal): Promise<Reply<Alternative[]>>;
  /** Edits the source. Offer it only if neither `held` nor `isStale`. */
  applyPolicy(loop: number, policy: string): void;
  reveal(source: SourceRange): void;
  showView(id: ViewId): void;
  /** What is shown, and everything in the file that could be. */
  readonly target: Target;
  readonly targets: readonly Target[];
  /** Makes another mapping, layer or stage the subject of all views. */
  show(target: Target): void;
  /** Another subject, to draw beside this one. */
  open(target: Target, signal?: AbortSignal): Promise<Reply<Inspectable>>;
  /** The view's JSON for this mapping or layer. It outlives edits and reloads, so fit it to the subject before use. */
  loadState<State>(): Partial<State>;
  saveState<State>(state: State): void;
}

export type Inspectable = Pick<ViewContext, 'subject' | 'held' | 'ask'>;

/**
 * The questions whose answers a report should hold for a view. `windows` are the report's chosen stretches, the whole
 * run first. It runs in Node, so it lives in the view's `queries.ts`, which imports no styles and touches no page.
 */
export type ReportQueries = (subject: Subject, windows: CycleRange[]) => Query[];
