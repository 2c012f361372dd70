import type { Statement } from '../../../../language/model/design.js';
import { bitsOfElement } from '../../formats/format.js';
import type { ParallelLevel } from '../../nest.js';
import type { Store } from '../../store.js';
import { allHoldIn } from '../counting/condition.js';
import { positionsInRuns } from '../tiles/runs.js';
import type { Tile } from '../tiles/tile.js';
import { shareKey, type Action } from './cohort-walk.js';
import type { Links } from './links.js';

/** The tests in the block of `run` that read the tensor. */
export function readingTests({ context: { nest } }: Links, tensor: number): Statement[] {
  if (nest.isOutput(tensor)) return [];
  return nest.levels[nest.runDepth].statements.filter((test) => 'tensors' in test && test.tensors.includes(tensor));
}

const WORD = 1;
const METADATA = 2;

/** The traffic of `run` for one tensor, product by product: the way that serves any nest. */
export class RunVisits {
  readonly action: Action;
  /** By store: the parallels across which it shares. */
  readonly sharing: ParallelLevel[][];
  /** By store, share key and element: what has been sent in this step. */
  private readonly sent: Map<number, Map<number, number>>[];

  constructor(links: Links, stores: readonly Store[]) {
    const { nest } = links.context;
    const { runDepth } = nest;
    const { tensor } = stores[0].keep;
    const { statements } = nest.levels[runDepth];
    const footprints = links.context.footprints(tensor);
    const isOutput = nest.isOutput(tensor);
    const guards = links.tests[runDepth];
    const askers = readingTests(links, tensor).map((test) => ({
      after: links.testsBefore(runDepth, test),
      server: stores.findLastIndex(
        ({ keep }) => keep.depth < runDepth || statements.indexOf(keep.statement) < statements.indexOf(test),
      ),
    }));
    this.sharing = stores.map((store) => links.sharing(store, runDepth));
    this.sent = stores.map(() => new Map());

    this.action = {
      depth: runDepth,
      after: askers.length > 0 ? askers[0].after : guards.length,
      run: (members, { weight, droppedAt }) => {
        const deepest = stores.findLastIndex(({ depth }) => depth <= droppedAt);
        for (const member of members) {
          const ask = (place: number, executes: boolean): void => {
            const store = stores[place];
            if (!store) return;
            const instance = links.instanceOf(store, member);
            const { compressed, needs } = store.encoding;
            for (const footprint of footprints) {
              const position = footprint.position(member.box.lo);
              if (position < 0) continue;
              const nonZero = needs !== 'shape' && footprint.mask.has(position);
              const wanted = METADATA | (!compressed || executes ? WORD : 0);
              const parts = this.send(place, shareKey(member.unit, this.sharing[place]), position, wanted);
              const words = parts & WORD && (nonZero || !compressed) ? weight : 0;
              const bits = bitsOfElement(store.encoding, position, nonZero);
              const metadata = ((parts & METADATA ? bits.metadata : 0) + (parts & WORD ? bits.data : 0)) * weight;
              store.add('reads', instance, words, metadata);
              if (isOutput) store.add('updates', instance, words, metadata);
            }
          };
          if (askers.length === 0 || allHoldIn(guards, member.box)) ask(stores.length - 1, true);
          else {
            const passed = guards.findIndex((guard) => !guard.holdsIn(member.box));
            for (const { after, server } of askers) if (after <= passed) ask(Math.min(server, deepest), false);
          }
        }
        for (const sent of this.sent) if (sent.size > 0) sent.clear();
      },
    };
  }

  /** Notes what a store has sent to a keep in the block of `run`, as tests in the same step share it. */
  noteFill(place: number, key: number, tile: Tile): void {
    for (const position of positionsInRuns(tile.runs)) this.send(place, key, position, WORD | METADATA);
  }

  /** Returns those of the parts that were not sent yet. */
  private send(place: number, key: number, position: number, parts: number): number {
    let sent = this.sent[place].get(key);
    if (!sent) this.sent[place].set(key, (sent = new Map()));
    const earlier = sent.get(position) ?? 0;
    sent.set(position, earlier | parts);
    return parts & ~earlier;
  }
}
