import type { Nest, ParallelLevel } from '../../simulator/nest.js';
import { policyOf } from '../../simulator/policies/index.js';
import { mayOverlap, selects, sharesAcross, timeDiffers } from '../../simulator/sharing.js';
import { product } from '../../simulator/tensors/tensor.js';
import { code, say, type Line } from '../explanation.js';
import type { Digit } from './loop-order.js';
import { nameStatement, tensorName } from './words.js';

/** For each `parallel` between a parent at depth `from` and a statement at depth `to`: who shares, or why not. */
export function sharingLines(nest: Nest, tensor: number, from: number, to: number): Line[] {
  const name = tensorName(nest.mapping, tensor);
  const isOutput = nest.isOutput(tensor);
  const transfer = isOutput ? 'update' : 'read';
  return nest
    .parallels(from, to)
    .filter(({ pes, depth }) => pes > 1 && nest.mostPieces(depth) > 1)
    .map((parallel) => {
      const axes = parallel.end.axes.map((axis) => nest.mapping.architecture.axes[axis].name);
      const pes = `The PEs along ${code(axes.join(', '))} (line ${parallel.end.source.line})`;
      if (!mayOverlap(nest, parallel, tensor)) return say`${pes} each need other elements of ${name}.`;
      if (!sharesAcross(nest, parallel, to, tensor)) {
        return say`${pes} share no ${transfer}: ${whyApart(nest, parallel, tensor)}.`;
      }
      const what = isOutput ? 'add their sums on the way, and make one update' : 'share one read';
      return say`${pes} are in step: those at the same element of ${name} ${what}.`;
    });
}

/** How many PEs make one request together, given the digits above a statement at depth `to`. */
export function sharersOf(nest: Nest, digits: Digit[], tensor: number, from: number, to: number): number {
  const inStep = nest.parallels(from, to).filter((parallel) => sharesAcross(nest, parallel, to, tensor));
  const shares = ({ level, index, isSpatial }: Digit): boolean =>
    isSpatial && !nest.indicesOf(tensor).includes(index) && inStep.some(({ depth }) => depth === level.depth);
  return product(digits.filter(shares).map(({ pieces }) => pieces));
}

function whyApart(nest: Nest, parallel: ParallelLevel, tensor: number): string {
  const { policy } = parallel.end;
  const { lockStep } = policyOf(policy);
  if (lockStep && selects(nest, parallel, tensor)) {
    return `${code(policy.name)} shares only tensors that none of its indices select`;
  }
  if (timeDiffers(nest, parallel, [])) return `an ${code('estimate')} further in lets them drift out of step`;
  const hasLists = !lockStep && nest.mostPieces(parallel.depth) > parallel.pes;
  const cause = nest.levels
    .slice(parallel.depth + (hasLists ? 1 : 2))
    .flatMap((level) =>
      level.statements.filter((statement) => {
        const takes = statement === level.takes ? level.takes : undefined;
        const buffered = statement === level.buffered ? level.buffered : undefined;
        return timeDiffers(nest, parallel, [{ ...level, statements: [statement], takes, buffered }]);
      }),
    )
    .at(0);
  return cause ? `${nameStatement(cause)} lets them drift out of step` : 'they can drift out of step';
}
