import { formatList } from '../../../language/format.js';
import { Nest, type KeptTile } from '../../simulator/nest.js';
import { sharingParallels } from '../../simulator/sharing.js';
import { count, equals, over, termText, valueOf } from '../equation.js';
import { say, type Costed, type Line } from '../explanation.js';
import { oldSumsLine } from './fetches.js';
import { hasPadding } from './geometry.js';
import { digitsBetween, isTest } from './loop-order.js';
import { sharersOf, sharingLines } from './sharers.js';
import { encodingAt } from './tile.js';
import { memoryName, nameStatement, trafficAt } from './words.js';

/** What moves between a tensor's last `keep` and `run`. */
export function operandLines(costed: Costed, keep: KeptTile): Line[] {
  const nest = Nest.of(costed.mapping);
  const { tensor, depth } = keep;
  const { executed, dense } = costed.result.products;
  const isOutput = nest.isOutput(tensor);
  const { reads, updates } = trafficAt(costed, keep);
  const noun = isOutput ? 'update' : 'read';
  const figure = count(isOutput ? updates : reads, noun, `of ${memoryName(nest.mapping, keep)}`);
  const products = count(executed, 'executed product');
  const exceptions = exceptionsAt(costed, keep);
  const sharers = sharersAtRun(costed, keep);

  const headline = (): Line => {
    if (exceptions.length > 0 || valueOf(figure) === 0) {
      const but = exceptions.length > 0 ? `, not one each: ${exceptions.join('; ')}` : '';
      const differs = valueOf(figure) !== executed;
      return say`${termText(figure)} for ${termText(products)}${differs ? but : ''}.`;
    }
    if (sharers === 1) return say`${equals(figure, products)}: the unit holds nothing.`;
    if (sharers !== undefined) return say`${equals(figure, over(products, count(sharers, 'PE', 'at once')))}.`;
    return say`${equals(figure, over(products, count(executed / valueOf(figure), 'PE', 'at once')))} on average.`;
  };
  return [
    headline(),
    ...sharingLines(nest, tensor, depth, nest.runDepth),
    ...(isOutput ? [oldSumsLine(costed, keep, executed === dense)] : []),
  ];
}

/** Why an executed product may not stand for exactly one request. */
function exceptionsAt({ mapping, result }: Costed, keep: KeptTile): string[] {
  const nest = Nest.of(mapping);
  const { tensor } = keep;
  const { executed, effectual, dense } = result.products;
  const { compressed } = encodingAt(nest, keep);
  const isOutput = nest.isOutput(tensor);
  const tests = nest.levels[nest.runDepth].statements.filter((test) => isTest(test) && test.tensors.includes(tensor));
  const testsRead = tests.length > 0 && executed < dense && !compressed && !isOutput;
  const outputHasZeros = isOutput && mapping.workload.tensors[tensor].data.kind !== 'ones';
  const exceptions = [
    nest.accessesOf(tensor).length > 1 && 'the tensor is a factor more than once',
    effectual < executed && hasPadding(nest, tensor) && 'padding does not move',
    compressed && (isOutput ? outputHasZeros : effectual < executed) && 'a zero has no word in this format',
    testsRead && `${formatList(tests.map(nameStatement))} can read a word for a product that is then not executed`,
  ];
  return exceptions.filter((exception) => exception !== false);
}

/** How many PEs share each request, if that is always the same. */
function sharersAtRun({ mapping, result }: Costed, { tensor, depth }: KeptTile): number | undefined {
  const nest = Nest.of(mapping);
  if (sharingParallels(nest, depth, nest.runDepth, tensor).length === 0) return 1;
  const digits = digitsBetween(nest, depth, nest.runDepth);
  if (!digits || result.products.executed < result.products.dense) return undefined;
  // Two indices of one subscript, side by side on PEs, meet on diagonals of unequal length.
  const isSpatial = (index: number): boolean => digits.some((digit) => digit.isSpatial && digit.index === index);
  const hasDiagonals = nest
    .accessesOf(tensor)[0]
    .subscripts.some(({ terms }) => terms.filter(({ index }) => isSpatial(index)).length > 1);
  return hasDiagonals ? undefined : sharersOf(nest, digits, tensor, depth, nest.runDepth);
}
