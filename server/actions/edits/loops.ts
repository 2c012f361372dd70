import { GrammarUtils, type AstNode, type CstNode } from 'langium';
import * as ast from '../../../language/generated/ast.js';
import { cstOf, fileTextOf, insert, replace, rewrite, type Options, type Splice } from '../rewrite.js';
import { headerOf, indexOf, nameLoop, parentLoopOf, type Loop } from '../syntax.js';
import { endsLine, indentOf, indentUnitOf, lineEnd, lineStart, nextLineStart } from './lines.js';
import { reindent, startsLine, startWithComments } from './lines.js';
import { moveBefore } from './statements.js';

export function cutText(index: string, step: number): string {
  return step === 1 ? index : `${index} by ${step}`;
}

export function setStep(cut: ast.Cut, step: number): Splice[] {
  if (cut.step && step > 1) return [replace(cstOf(cut.step), String(step))];
  return eraseAndInsert(cut, cstOf(cut), cutText(indexOf(cut), step));
}

/** Replaces a stretch of a header. Any comments in it follow the new text. */
export function eraseAndInsert(place: AstNode, span: { offset: number; end: number }, text: string): Splice[] {
  const comments = fileTextOf(place)
    .slice(span.offset, span.end)
    .match(/\/\*[^]*?\*\/|\/\/.*\r?\n[ \t]*/g);
  return [replace(span, [text, ...(comments ?? [])].join(' '))];
}

/** Takes one of several items out of a list, with its comma. */
export function removeItem(place: AstNode, items: CstNode[], position: number): Splice[] {
  const [offset, end] =
    position > 0 ? [items[position - 1].end, items[position].end] : [items[0].offset, items[1].offset];
  return eraseAndInsert(place, { offset, end }, '');
}

export function removeSlack(loop: ast.Parallel): Splice[] {
  const before = loop.policy ? cstOf(loop.policy) : axesOf(loop).at(-1);
  const end = GrammarUtils.findNodeForProperty(cstOf(loop), 'slack')?.end;
  return before && end ? eraseAndInsert(loop, { offset: before.end, end }, '') : [];
}

export function axesOf(loop: ast.Parallel): CstNode[] {
  return GrammarUtils.findNodesForProperty(cstOf(loop), 'axes');
}

export function toParallel(loop: ast.For, axes: string[]): Splice[] {
  const { offset, end } = headerOf(loop);
  return [replace({ offset, end: offset + 'for'.length }, 'parallel'), insert(end, ` over ${axes.join(', ')}`)];
}

export function toFor(loop: ast.Parallel): Splice[] {
  const { offset, end } = headerOf(loop);
  const clauses = { offset: cstOf(loop.cuts[loop.cuts.length - 1]).end, end };
  return [replace({ offset, end: offset + 'parallel'.length }, 'for'), ...eraseAndInsert(loop, clauses, '')];
}

export function swapWithPrevious(cut: ast.Cut): Options {
  const { cuts } = cut.$container;
  if (cut === cuts[0]) return [];
  const previous = cuts[cuts.indexOf(cut) - 1];
  const splices = [replace(cstOf(previous), cstOf(cut).text), replace(cstOf(cut), cstOf(previous).text)];
  return [rewrite(`Swap the loops over ${indexOf(previous)} and ${indexOf(cut)}`, cut, splices)];
}

/** Exchanges a loop with its parent. A `keep` between them stays there if it may, and else goes outside or inside. */
export function swapWithParent(inner: Loop): Options {
  const outer = parentLoopOf(inner);
  if (!outer || inner.cuts.some((cut) => outer.cuts.map(indexOf).includes(indexOf(cut)))) return [];
  const title = `Swap ${nameLoop(inner)} with ${nameLoop(outer)}`;
  const note = chargeNote(outer, `for each piece of ${nameLoop(inner)}`);
  const swap = swapHeaders(outer, inner);
  const keeps = outer.body.statements.filter(ast.isKeep);
  const withKeeps = (where: string, target: ast.Statement): Options => {
    const moves = keeps.flatMap((keep) => moveBefore(keep, target));
    return moves.length > 0
      ? [rewrite(`${title}, with \`keep\` ${where} both${note}`, inner, [...moves, ...swap])]
      : [];
  };
  return [
    rewrite(title + note, inner, swap),
    ...withKeeps('outside', outer),
    ...withKeeps('inside', inner.body.statements[0]),
  ];
}

/** For the title of an edit that changes how often the block of a loop is visited, and so what it charges. */
export function chargeNote({ body }: Loop, often: string): string {
  const charges = body.statements.filter((statement) => ast.isTakes(statement) || ast.isUse(statement));
  const keywords = [...new Set(charges.map(({ $type }) => `\`${$type.toLowerCase()}\``))];
  return keywords.length > 0 ? ` (${keywords.join(' and ')} would count ${often})` : '';
}

/** Comments above or beside a header go with it. */
function swapHeaders(...loops: [Loop, Loop]): Splice[] {
  const text = fileTextOf(loops[0]);
  const hasOwnLine = loops.every(
    (loop) => startsLine(text, cstOf(loop).offset) && endsLine(text, cstOf(loop.body).offset + 1),
  );
  const spans = loops.map((loop) =>
    hasOwnLine
      ? { offset: startWithComments(text, cstOf(loop).offset), end: lineEnd(text, cstOf(loop.body).offset) }
      : headerOf(loop),
  );
  return spans.map((span, place) => {
    const other = text.slice(spans[1 - place].offset, spans[1 - place].end);
    return replace(span, hasOwnLine ? reindent(other, indentOf(loops[1 - place]), indentOf(loops[place])) : other);
  });
}

/** Takes a loop's last index from it. If that is its only one, the loop goes and its body moves out a level. */
export function removeLastCut(loop: Loop): Splice[] {
  if (loop.cuts.length > 1) return removeItem(loop, loop.cuts.map(cstOf), loop.cuts.length - 1);
  const [text, { offset }, body] = [fileTextOf(loop), cstOf(loop), cstOf(loop.body)];
  const [opening, closing] = [
    { offset, end: body.offset + 1 },
    { offset: body.end - 1, end: body.end },
  ].map((span): Splice => {
    const isAlone = startsLine(text, span.offset) && text.slice(span.end, lineEnd(text, span.end)).trim() === '';
    if (!isAlone || /\/[/*]/.test(text.slice(span.offset, span.end))) return eraseAndInsert(loop, span, '')[0];
    return { from: lineStart(text, span.offset), to: nextLineStart(text, span.end), text: '' };
  });
  const [unit, first] = [indentUnitOf(text), nextLineStart(text, body.offset)];
  const dedents = [...text.slice(first, closing.from).matchAll(new RegExp(`^${unit}(?=.*\\S)`, 'gm'))];
  return [
    opening,
    closing,
    ...dedents.map(({ index }) => ({ from: first + index, to: first + index + unit.length, text: '' })),
  ];
}
