import type { SourceRange } from '../../../language/model/source.js';

/** Where a walk stands in one loop: `done` of `total` steps lie behind it, and it is now at `span` more. */
export class Mark {
  done = 0;
  span = 0;
  total = 0;

  constructor(readonly source: SourceRange) {}

  set(done: number, span: number, total: number): void {
    this.done = done;
    this.span = span;
    this.total = total;
  }
}

/** A mark for each loop of a walk, outermost first. Those of loops that are not running have no total. */
export type Trail = readonly Mark[];

/** The share of the walk that is done, and its longest loop. */
export function readTrail(trail: Trail): { fraction: number; source?: SourceRange } {
  let fraction = 0;
  let scale = 1;
  let longest: Mark | undefined;
  for (const mark of trail) {
    if (mark.total === 0) continue;
    fraction += (scale * mark.done) / mark.total;
    scale *= mark.span / mark.total;
    if (mark.span > 0 && mark.total / mark.span > (longest ? longest.total / longest.span : 0)) longest = mark;
  }
  return { fraction, source: longest?.source };
}
