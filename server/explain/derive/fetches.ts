import { formatCount, formatList } from '../../../language/format.js';
import { Nest, type KeptTile } from '../../simulator/nest.js';
import { parentAdds } from '../../simulator/sharing.js';
import { product } from '../../simulator/tensors/tensor.js';
import { count, equals, minus, over, termText, times, valueOf, type Term } from '../equation.js';
import { code, say, type Costed, type Line } from '../explanation.js';
import { hasSeparateTiles } from './geometry.js';
import { cutsBetween, refetchingDigits, stationaryCuts, testsBefore, type Digit } from './loop-order.js';
import { sharersOf, sharingLines } from './sharers.js';
import { encodingAt, wordsOfTensor } from './tile.js';
import { capitalized, indexName, memoryName, nameLoops, nameStatement, tensorName, trafficAt } from './words.js';

/** What moves between a `keep` and its parent, and why so often. */
export function fetchLines(costed: Costed, parent: KeptTile, keep: KeptTile): Line[] {
  const nest = Nest.of(costed.mapping);
  const digits = refetchingDigits(nest, keep);
  return [
    ...(digits ? exactLines(costed, parent, keep, digits) : averageLines(costed, parent, keep)),
    ...sharingLines(nest, keep.tensor, parent.depth, keep.depth),
    ...(nest.isOutput(keep.tensor) ? partialSumLines(costed, parent, keep) : []),
  ];
}

/** The reads that the parent of an output makes to add to. If `reachesAll`, every element is updated. */
export function oldSumsLine(costed: Costed, parent: KeptTile, reachesAll: boolean): Line {
  const nest = Nest.of(costed.mapping);
  const { reads, updates } = trafficAt(costed, parent);
  const figure = count(reads, 'read', `of ${memoryName(nest.mapping, parent)}`);
  const isPlainHome = nest.keepsOf(parent.tensor)[0] === parent && !encodingAt(nest, parent).compressed;
  const words = reachesAll && isPlainHome ? wordsOfTensor(costed, parent) : undefined;
  if (words === undefined) return say`${termText(figure)}: one for each update that adds to a sum begun earlier.`;
  const derived = minus(count(updates, 'update'), count(words, 'word'));
  return say`${equals(figure, derived)}: each update reads the old sum, except the first of a word.`;
}

/** The words that enter the keep, and what the parent does for them. */
function endsOf(costed: Costed, parent: KeptTile, keep: KeptTile): { inner: Term; outer: Term; trip: string } {
  const { mapping } = costed;
  const [own, parents] = [trafficAt(costed, keep), trafficAt(costed, parent)];
  const [here, there] = [keep, parent].map((each) => `of ${memoryName(mapping, each)}`);
  return Nest.of(mapping).isOutput(keep.tensor)
    ? { inner: count(own.drains, 'drain', here), outer: count(parents.updates, 'update', there), trip: 'trip' }
    : { inner: count(own.fills, 'fill', here), outer: count(parents.reads, 'read', there), trip: 'fetch' };
}

function exactLines(costed: Costed, parent: KeptTile, keep: KeptTile, digits: Digit[]): Line[] {
  const nest = Nest.of(costed.mapping);
  const { inner, outer, trip } = endsOf(costed, parent, keep);
  const trips = product(digits.map(({ pieces }) => pieces));
  const sharers = sharersOf(nest, digits, keep.tensor, parent.depth, keep.depth);
  const repeated = (figure: Term, where: KeptTile, often: number): Term =>
    times(wordsAt(nest, where, wordsOfTensor(costed, where) ?? valueOf(figure) / often), count(often, trip));
  const entering = equals(inner, repeated(inner, keep, trips));
  const first = say`${entering}${digits.length > 0 ? `, because ${causesOf(nest, keep, digits)}` : ''}.`;
  if (encodingAt(nest, keep).compressed !== encodingAt(nest, parent).compressed) {
    return [first, say`${equals(outer, repeated(outer, parent, trips / sharers))}: each end counts in its own format.`];
  }
  return [first, say`${equals(outer, sharers > 1 ? over(inner, count(sharers, 'PE', 'at once')) : inner)}.`];
}

function causesOf(nest: Nest, keep: KeptTile, digits: Digit[]): string {
  const name = tensorName(nest.mapping, keep.tensor);
  const causes = digits.map((digit) => {
    const [loop, pieces] = [nameLoops(nest, [digit]), formatCount(digit.pieces)];
    return digit.isSpatial ? `${loop} gives ${pieces} PEs a copy each` : `${loop} comes back to it ${pieces} times`;
  });
  const indices = [...new Set(digits.map(({ index }) => code(indexName(nest.mapping, index))))];
  const where = `outside ${nameStatement(keep.statement)}`;
  return `${name} does not depend on ${formatList(indices, 'or')}, and ${where}, ${formatList(causes)}`;
}

function averageLines(costed: Costed, parent: KeptTile, keep: KeptTile): Line[] {
  const nest = Nest.of(costed.mapping);
  const { tensor, depth } = keep;
  const { inner, outer, trip } = endsOf(costed, parent, keep);
  const average = (figure: Term, where: KeptTile): Line => {
    const words = wordsOfTensor(costed, where);
    if (!words) return say`${termText(figure)}${encodingAt(nest, where).compressed ? ', of non-zeros only' : ''}.`;
    return say`${equals(figure, times(wordsAt(nest, where, words), count(valueOf(figure) / words, trip)))} on average.`;
  };
  const stationary = stationaryCuts(nest, keep);
  const repeating = cutsBetween(nest, 0, depth).filter(
    ({ level, index }) =>
      !nest.indicesOf(tensor).includes(index) && !stationary.some((cut) => cut.level === level && cut.index === index),
  );
  const [name, own] = [tensorName(nest.mapping, tensor), nameStatement(keep.statement)];
  const tests = testsBefore(nest, keep).map(nameStatement);
  const overlap = keep.statement.buffers
    ? 'A buffered tile moves whole all the same.'
    : 'What the previous tile had stays; any other overlap moves again.';
  const causes = [
    repeating.length > 0 &&
      `Outside ${own}, ${nameLoops(nest, repeating)} can bring the same elements of ${name} again.`,
    !hasSeparateTiles(nest, tensor, depth) && `Tiles can overlap, as in a halo. ${overlap}`,
    tests.length > 0 && `${capitalized(formatList(tests, 'or'))} can leave ${own} out.`,
  ];
  return [average(inner, keep), average(outer, parent), ...causes.flatMap((cause) => (cause ? [[cause]] : []))];
}

function partialSumLines(costed: Costed, parent: KeptTile, keep: KeptTile): Line[] {
  const nest = Nest.of(costed.mapping);
  const fills = termText(count(trafficAt(costed, keep).fills, 'fill', `of ${memoryName(nest.mapping, keep)}`));
  const why = parentAdds(nest, parent.depth, keep.depth)
    ? `PEs out of step may hold the same element, so they start from zero and ${memoryName(nest.mapping, parent)} adds`
    : 'an output is filled only with sums that were begun earlier';
  return [oldSumsLine(costed, parent, testsBefore(nest, keep).length === 0), say`${fills}: ${why}.`];
}

function wordsAt(nest: Nest, keep: KeptTile, words: number): Term {
  return count(words, encodingAt(nest, keep).compressed ? 'non-zero word' : 'word');
}
