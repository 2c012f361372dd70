import { GrammarUtils } from 'langium';
import { formatList } from '../../../language/format.js';
import * as ast from '../../../language/generated/ast.js';
import { formatShape } from '../../../language/lowering/tensor-list.js';
import { partsOf } from '../../../language/scoping/symbols.js';
import { product } from '../../simulator/tensors/tensor.js';
import { indentOf, lineBreakOf, startsLine, lineEnd, endsLine } from '../edits/lines.js';
import { cstOf, fileTextOf, insert, rewrite, type Options } from '../rewrite.js';
import type { Fix } from './fix.js';
import { spanIn } from './names.js';

/** Shapes alone cannot tell how the data is laid out, so each title says what it takes for granted. */
export const rearrangeData: Fix = ({ mismatch }, drafts) => {
  const document = mismatch && drafts.documentAt(mismatch.data.file);
  if (!mismatch || !document || product(mismatch.actual) !== product(mismatch.declared)) return [];
  const { declared, actual } = mismatch;
  const { offset, end } = spanIn(document, mismatch.data);
  const wrap = (title: string, opening: string, closing: string): Options => [
    rewrite(title, document.parseResult.value, [insert(offset, opening), insert(end, closing)]),
  ];
  const shapes = `${formatShape(actual)} to ${formatShape(declared)}`;
  const reshaped = wrap(`Reshape ${shapes}, assuming that the row-major order is already right`, 'reshape(', ')');
  const order = orderBetween(actual, declared);
  if (!order) return [reshaped];
  const repeated = [...new Set(actual.filter((size, rank) => size > 1 && actual.indexOf(size) < rank))];
  const assumption =
    repeated.length > 0
      ? `the ranks of size ${formatList(repeated.map(String))} keep their order`
      : 'ranks of the same size are the same rank';
  const title = `Permute ${shapes} by ${formatShape(order)}, assuming that ${assumption}`;
  return [wrap(title, 'permute(', `, ${formatShape(order)})`), reshaped];
};

/** Ranks of size 1 that the declared shape lacks go first. Nothing if no rank of another size would move. */
function orderBetween(actual: number[], declared: number[]): number[] | undefined {
  const order: number[] = [];
  for (const size of declared) {
    const rank = actual.findIndex((each, place) => each === size && !order.includes(place));
    if (rank >= 0) order.push(rank);
    else if (size > 1) return undefined;
  }
  const larger = order.filter((rank) => actual[rank] > 1);
  if (larger.every((rank, place) => place === 0 || rank > larger[place - 1])) return undefined;
  return [...[...actual.keys()].filter((rank) => !order.includes(rank)), ...order];
}

export const addType: Fix = ({ source }, drafts) => {
  const tile = drafts.nodeAt(source, ast.isTile);
  const tensors = tile ? drafts.symbols.visible('tensor', tile) : [];
  const tensor = tensors.find(({ name }) => name === tile?.tensor.$refText);
  const ranks = ast.isLet(tensor) ? tensor.ranks : tensor?.shape;
  const before = ranks?.$cstNode ?? GrammarUtils.findNodeForProperty(tensor?.$cstNode, 'name');
  if (!tensor || !before) return [];
  const types = new Set([...tensors.flatMap(({ type }) => type ?? []), 'int8']);
  return [...types].map((type) => [
    rewrite(`Give ${tensor.name} the type \`${type}\``, tensor, [insert(before.end, `: ${type}`)]),
  ]);
};

export const addClock: Fix = ({ source }, drafts) => {
  const architecture = drafts.nodeAt(source, ast.isArchitecture);
  const brace = architecture && GrammarUtils.findNodeForKeyword(architecture.$cstNode, '{');
  if (!architecture || !brace || partsOf(architecture).some(ast.isClock)) return [];
  const [text, [first]] = [fileTextOf(architecture), architecture.parts];
  const splice =
    startsLine(text, cstOf(first).offset) && endsLine(text, brace.end)
      ? insert(lineEnd(text, brace.end), `${lineBreakOf(text)}${indentOf(first)}clock 1 GHz`)
      : insert(brace.end, ' clock 1 GHz');
  return [[rewrite('Add a `clock`, assuming 1 GHz', architecture, [splice])]];
};
