import type { AnyMapping } from '../../language/model/design.js';
import { isStaged } from '../../language/model/stages.js';
import { simulationKey, type Inspector } from '../simulator/index.js';
import { stampsOf } from './tensor-store.js';

/** Two, since two mappings are compared side by side. */
const KEPT = 2;

/** Keeps a worker's latest inspectors, whose indexes make later windows quick. Edits that only move lines keep them. */
export class InspectorStore {
  private latest: { key: string; inspector: Inspector }[] = [];

  inspectorOf(mapping: AnyMapping, create: () => Inspector): Inspector {
    // A chart of stages names lines, and has no index to keep.
    if (isStaged(mapping)) return create();
    // Beyond the counts, answers hold names and depend on bandwidths. The tensors' data is in the first part.
    const rest = JSON.stringify(mapping, (name, value) => (name === 'source' || name === 'data' ? undefined : value));
    const key = stampsOf(mapping) + simulationKey(mapping) + rest;
    const entry = this.latest.find((each) => each.key === key) ?? { key, inspector: create() };
    this.latest = [entry, ...this.latest.filter((each) => each !== entry)].slice(0, KEPT);
    return entry.inspector;
  }
}
