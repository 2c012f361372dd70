import { AstUtils } from 'langium';
import * as ast from '../generated/ast.js';
import { abandon, fail, sourceOf } from '../problem.js';
import { resolve } from '../scoping/resolve.js';
import type { Scope } from './scope.js';

/** The result of a mapping or a cost, or that of a layer or stage in it. A function can take one as an argument. */
export interface ResultPath {
  target: ast.Costed;
  path: string[];
}

type Head = ast.ResultField | ast.NameUse;

/** The input of the function around it that a name, or the start of a field's path, stands for. */
export function inputAt(node: Head): ast.Variable | undefined {
  const { $refText } = ast.isNameUse(node) ? node.target : node.mapping;
  return AstUtils.getContainerOfType(node, ast.isLet)?.inputs?.variables.find(({ name }) => name === $refText);
}

export function pathOf<Leaf>(node: ast.ResultField, scope: Scope<Leaf>): ResultPath {
  const input = inputAt(node);
  if (!input) return { target: resolve(scope.symbols, 'costed', node.mapping, node), path: node.path };
  const given = scope.resultInputs?.get(input);
  if (given === 'unknown') abandon();
  if (given) return { target: given.target, path: [...given.path, ...node.path] };
  fail('result-field', `${input.name} is given a number, so it has no fields.`, sourceOf(node, 'mapping'));
}

/** What an argument names, if that is a whole result. */
export function resultIn<Leaf>(operand: ast.Expression, scope: Scope<Leaf>): ResultPath | 'unknown' | undefined {
  if (!scope.results) return undefined;
  if (ast.isResultField(operand)) {
    const isPart = ['layers', 'stages'].includes(operand.path.at(-2) ?? '') && operand.subscripts.length === 0;
    return isPart ? pathOf(operand, scope) : undefined;
  }
  if (!ast.isNameUse(operand)) return undefined;
  const input = inputAt(operand);
  if (input) return scope.resultInputs?.get(input);
  if (!scope.results.isSubject(operand)) return undefined;
  return { target: resolve(scope.symbols, 'costed', operand.target, operand), path: [] };
}
