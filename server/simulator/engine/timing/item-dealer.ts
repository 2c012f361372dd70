import { dealsPlainly, type ParallelLevel } from '../../nest.js';
import { Dealing } from '../../policies/dealing.js';
import { deal } from '../../policies/index.js';
import type { Reach } from '../../policies/policy.js';
import { reachOf } from '../../policies/reach.js';
import { startDelay } from '../../systolic.js';
import { timeEstimated } from '../../visit-formulas.js';
import { cloneBox, pieceCount, selectPiece, type Box } from '../box.js';
import type { Context } from '../context.js';
import { planVisitReader, type VisitReader } from '../visit-reader.js';

interface Clauses {
  reach?: Reach;
  estimate?: { read: VisitReader; dealing: Dealing };
  delay: number;
}

/** Deals the items of any `parallel`, with its estimate, reach, and systolic fill and drain. */
export class ItemDealer {
  private readonly clauses: (Clauses | undefined)[] = [];

  constructor(private readonly context: Context) {}

  deal(level: ParallelLevel, box: Box, times: Float64Array, dealing: Dealing): Dealing {
    const { policy } = level.end;
    const items = pieceCount(box, level.cuts);
    if (dealsPlainly(level)) return deal(policy, times, items, dealing);
    const { reach, estimate, delay } = (this.clauses[level.depth] ??= this.clausesOf(level));
    if (estimate) {
      const piece = cloneBox(box);
      const estimates = times.slice(0, items).map((_, item) => {
        selectPiece(box, level.cuts, item, piece);
        return timeEstimated(level.end, estimate.read(piece, 0));
      });
      this.context.tick(items);
      follow(deal(policy, estimates, items, estimate.dealing), times, items, dealing);
    } else deal(policy, times, items, dealing, reach);
    dealing.delay(delay);
    return dealing;
  }

  private clausesOf(level: ParallelLevel): Clauses {
    const { context } = this;
    const { estimate } = level.end;
    return {
      reach: reachOf(level, context.tensors),
      estimate: estimate && {
        read: planVisitReader(context, estimate, level.end.source),
        dealing: new Dealing(level.pes, true),
      },
      delay: startDelay(context.nest, level, level.pes - 1),
    };
  }
}

/** Gives each PE the list that it has in `planned`, with the items' true times. */
function follow(planned: Dealing, times: Float64Array, items: number, dealing: Dealing): void {
  dealing.clear(items);
  for (let item = 0; item < items; item++) dealing.give(planned.peOf[item], item, times[item]);
  if (dealing.records) dealing.placeOf.set(planned.placeOf.subarray(0, items));
  dealing.join();
}
