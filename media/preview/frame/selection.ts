import type { Cursor } from '../messages.js';
import { isUnderCursor } from '../shared/cursor.js';
import type { Selection, Subject } from '../view.js';

/** What is left of a selection in a subject that an edit may have changed, with the loop under the cursor. */
export function fitSelection(chosen: Selection, { result, outline }: Subject): Selection {
  const { cycle, range, pe, item, loop, cursor } = chosen;
  const { loops, parallels, indices } = outline;
  const rowsAt = (depth: number): number => parallels.slice(0, depth).reduce((rows, at) => rows * loops[at].pes, 1);
  const itemFits = item?.hi.length === indices.length && item.lo.every((lo, at) => lo < indices[at].size);
  return {
    cycle: cycle === undefined || result.cycles === 0 ? undefined : Math.max(0, Math.min(cycle, result.cycles - 1)),
    range: range && range.from < result.cycles ? { ...range, to: Math.min(range.to, result.cycles) } : undefined,
    pe: pe && pe.depth <= parallels.length && pe.row < rowsAt(pe.depth) ? pe : undefined,
    item: itemFits ? item : undefined,
    loop: loop !== undefined && loop < loops.length ? loop : undefined,
    cursor,
  };
}

/** Where several share the cursor's line, the last that starts before the cursor. */
export function loopUnder(cursor: Cursor, { outline }: Subject): number | undefined {
  const onLine = outline.loops
    .flatMap(({ source, statements }, loop) => [source, ...statements].map((range) => ({ range, loop })))
    .filter(({ range }) => isUnderCursor(range, { cursor }));
  return (onLine.findLast(({ range }) => range.line < cursor.line || range.column <= cursor.column) ?? onLine[0])?.loop;
}

/** Likewise the stage whose lines have the cursor. */
export function stageUnder(cursor: Cursor, { whole }: Subject): string | undefined {
  const onLine = whole?.stages.filter(({ source }) => isUnderCursor(source, { cursor })) ?? [];
  return (onLine.findLast(({ source }) => source.line < cursor.line || source.column <= cursor.column) ?? onLine[0])
    ?.name;
}
