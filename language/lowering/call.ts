import type * as ast from '../generated/ast.js';
import type { Call } from '../model/design.js';
import { fail } from '../problem.js';
import { naturalNumber, type Signature } from '../registry/signature.js';
import { argumentsFor, type CallSite } from './arguments.js';
import { checkRank } from './expression.js';
import { evaluateNumber, type NumberScope } from './number.js';

/** Lowers the arguments of a built-in that are numbers. A rank is one of the tensor being `made`. */
export function lowerCall(
  site: CallSite,
  signature: Signature,
  scope: NumberScope,
  made?: { tensor: ast.Tensor; shape: number[] },
): Call {
  const operands = argumentsFor(site, signature);
  const args: Call['args'] = {};
  signature.parameters.forEach(({ name, type, default: fallback }, position) => {
    if (type === 'data' || type === 'sizes' || type === 'text') return;
    const operand = operands[position];
    const numberType = typeof type === 'object' ? type : naturalNumber;
    const value = operand ? evaluateNumber(operand, scope, `'${name}'`, numberType) : fallback;
    if (value === undefined) return;
    if (type === 'rank' && made) checkRank(value, made.shape, made.tensor.name, operand ?? made.tensor);
    args[name] = value;
  });
  const fault = signature.faultOf?.(args, made && { name: made.tensor.name, shape: made.shape });
  if (fault) fail('value', fault, site.source);
  return { name: signature.name, args };
}
