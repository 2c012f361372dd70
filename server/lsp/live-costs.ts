import { EventEmitter, once } from 'node:events';
import type { Design } from '../../language/model/design.js';
import type { Result } from '../../language/model/result.js';
import { Costing, type Evaluator } from './costing.js';
import type { Settings } from './settings.js';

export interface LiveDocument {
  revision: number;
  /** Absent from an edit until the new text has been checked. */
  costing?: Costing;
  /** The latest result under each name, current or not. */
  lastResults: Map<string, Result>;
}

/** What the open documents cost. Whatever `costing` holds is true of the text as it reads now. */
export class LiveCosts {
  private readonly documents = new Map<string, LiveDocument>();
  private readonly events = new EventEmitter<{
    change: [uri: string];
    start: [uri: string, costing: Costing];
  }>().setMaxListeners(0);
  private revisions = 0;

  constructor(private readonly evaluator: Evaluator) {}

  get(uri: string): LiveDocument | undefined {
    return this.documents.get(uri);
  }

  onChange(listener: (uri: string) => void): void {
    this.events.on('change', listener);
  }

  onStart(listener: (uri: string, costing: Costing) => void): void {
    this.events.on('start', listener);
  }

  /** Withdraws the document's figures and stops its simulation. */
  invalidate(uri: string): LiveDocument {
    const old = this.documents.get(uri);
    if (old && !old.costing) return old;
    old?.costing?.cancel();
    const document = { revision: ++this.revisions, lastResults: old?.lastResults ?? new Map<string, Result>() };
    this.documents.set(uri, document);
    this.events.emit('change', uri);
    return document;
  }

  async cost(uri: string, design: Design, settings: Settings): Promise<void> {
    const document = this.invalidate(uri);
    const costing = (document.costing = new Costing(design));
    this.events.emit('change', uri);
    const running = costing.run(this.evaluator, settings, () => {
      for (const { result } of [...costing.outcomes, ...costing.networks])
        if (result) document.lastResults.set(result.name, result);
      this.events.emit('change', uri);
    });
    this.events.emit('start', uri, costing);
    await running;
  }

  close(uri: string): void {
    this.documents.get(uri)?.costing?.cancel();
    this.documents.delete(uri);
    this.events.emit('change', uri);
  }

  /** Waits until every mapping is costed or estimated, but no longer than given. */
  async settle(uri: string, milliseconds: number): Promise<void> {
    const signal = AbortSignal.timeout(milliseconds);
    while (!signal.aborted && this.documents.has(uri) && !this.get(uri)?.costing?.hasAllFigures) {
      await once(this.events, 'change', { signal }).catch(() => undefined);
    }
  }
}
