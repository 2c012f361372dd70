import type { AnyMapping } from '../../language/model/design.js';
import type { Inspector } from '../simulator/index.js';
import { stampsOf } from './tensor-store.js';

/** Two, since two mappings are compared side by side. */
const KEPT = 2;

/** Keeps a worker's latest inspectors, whose indexes make later windows quick. Edits that only move lines keep them. */
export class InspectorStore {
  private latest: { key: string; inspector: Inspector }[] = [];

  inspectorOf(mapping: AnyMapping, create: () => Inspector): Inspector {
    const key = stampsOf(mapping) + JSON.stringify(mapping, (name, value) => (name === 'source' ? undefined : value));
    const entry = this.latest.find((each) => each.key === key) ?? { key, inspector: create() };
    this.latest = [entry, ...this.latest.filter((each) => each !== entry)].slice(0, KEPT);
    return entry.inspector;
  }
}
