import type { Selection, TabId, Target, ViewId } from '../view.js';

/** Enough for every view of a dozen mappings. */
const MOST_NOTES = 100;

/** All that outlives the page. */
export interface SavedState {
  uri?: string;
  target?: Target;
  view: ViewId;
  followsCursor: boolean;
  /** The selection and the views' states for each target, the latest last. */
  notes: [key: string, value: unknown][];
}

export function firstState(): SavedState {
  return { view: 'overview', followsCursor: true, notes: [] };
}

export function noteKey(uri: string | undefined, target: Target, owner: TabId | 'selection'): string {
  return JSON.stringify([uri, target.name, target.layer, target.stage, owner]);
}

export function readNote<Value = Selection>(state: SavedState, key: string): Partial<Value> {
  return state.notes.find(([other]) => other === key)?.[1] ?? {};
}

export function writeNote(state: SavedState, key: string, value: unknown): void {
  state.notes = [...state.notes.filter(([other]) => other !== key).slice(1 - MOST_NOTES), [key, value]];
}
