import type * as ast from '../generated/ast.js';
import type { Parallel, VisitFormula } from '../model/design.js';
import { leavesOf } from '../model/formula.js';
import type { Policy } from '../model/holes.js';
import { fail, sourceOf } from '../problem.js';
import { naturalNumber } from '../registry/signature.js';
import { argumentsFor, callSiteOf, nameIn, signatureAt } from './arguments.js';
import { lowerCall } from './call.js';
import { heldMechanism } from './held.js';
import { positionOf, type MappingScope } from './mapping-scope.js';
import { evaluateNumber } from './number.js';
import { formatShape } from './tensor-list.js';
import { lowerVisitFormula } from './visit-formula.js';

type Dealing = Omit<Parallel, 'kind' | 'cuts' | 'body' | 'source'>;

/** All that a `parallel` says about its PEs. */
export function lowerDealing(node: ast.Parallel, scope: MappingScope): Dealing {
  const axes = scope.problems.each(node.axes, (axis) => positionOf('axis', axis, node, scope));
  const pes = axes.reduce((count, axis) => count * scope.architecture.axes[axis].size, 1);
  return {
    axes,
    ...(node.policy ? lowerPolicy(node.policy, pes, scope) : { policy: { name: 'blocks', args: {} } }),
    ...(node.slack && { slack: evaluateNumber(node.slack, scope, 'The slack', naturalNumber) }),
    ...(node.systolic && { systolic: lowerSystolic(node, node.systolic, scope) }),
  };
}

/** A formula for each visit that cannot depend on the block's time. */
export function lowerAmount(node: ast.Expression, scope: MappingScope, rule: string): VisitFormula {
  const formula = lowerVisitFormula(node, scope, rule);
  if (leavesOf(formula).some(({ kind }) => kind === 'body')) {
    fail('value', "'body' has a value only in 'takes'.", sourceOf(node));
  }
  return formula;
}

export function lowerPolicy(call: ast.Call, pes: number, outer: MappingScope): Policy {
  const { node, scope } = heldMechanism(call, 'policy', outer);
  const site = callSiteOf(node);
  const signature = signatureAt(site, 'policy');
  const operands = argumentsFor(site, signature);
  const [estimate, reach] = ['estimate', 'reach'].map(
    (wanted) => operands[signature.parameters.findIndex(({ name }) => name === wanted)],
  );
  const numbers = site.args.filter(({ value }) => value !== estimate && value !== reach);
  return {
    policy: lowerCall({ ...site, args: numbers }, signature, scope),
    ...(estimate && { estimate: lowerAmount(estimate, scope, 'An estimate counts cycles') }),
    ...(reach && { reach: lowerReach(reach, pes, scope) }),
  };
}

function lowerReach(node: ast.Expression, pes: number, scope: MappingScope): number {
  const tensor = positionOf('tensor', nameIn(node, 'a tensor'), node, scope);
  const { name, shape } = scope.workload.tensors[tensor];
  if (shape.length === 2 && shape.every((size) => size === pes)) return tensor;
  const message = `A reach has a row and a column for each PE, [${pes}, ${pes}], but ${name} is ${formatShape(shape)}.`;
  fail('shape', message, sourceOf(node));
}

function lowerSystolic(loop: ast.Parallel, node: ast.Call, scope: MappingScope): Parallel['systolic'] {
  const site = callSiteOf(node);
  if (loop.slack) fail('systolic', "The PEs of a systolic loop move together, so it cannot have 'slack'.", site.source);
  const { hop = 1, preload = 0 } = lowerCall(site, signatureAt(site, 'clause'), scope).args;
  return { hop, preload };
}
