import { AstUtils, type AstNode } from 'langium';
import { rejectDuplicateNames } from '../checks/duplicate-names.js';
import * as ast from '../generated/ast.js';
import type { TensorContents, TensorData, TensorDeclaration } from '../model/design.js';
import { mapParts, type Formula } from '../model/formula.js';
import { ITSELF } from '../model/tensor-data.js';
import { abandon, fail, sourceOf, type Problems } from '../problem.js';
import { positiveWhole } from '../registry/signature.js';
import { lowerPlain } from './expression.js';
import { evaluateNumber } from './number.js';
import { boundOf, variablesFrom } from './reduction.js';
import { newFrame, type Scope } from './scope.js';
import { checkElementCount, lowerType } from './tensor.js';

const maxDepth = 64;
/** Data holds its inputs, so one that is reached in two ways counts twice. */
const maxSources = 5000;
const sourceCounts = new WeakMap<TensorData, number>();

export function lowerDefinedTensor(node: ast.Let, scope: Scope): TensorDeclaration {
  const { name, value } = node;
  const ranks = node.ranks?.variables ?? [];
  rejectDuplicateNames(ranks);
  const shape = ranks.map((rank) =>
    rank.size ? evaluateNumber(rank.size, scope, `The size of ${rank.name}`, positiveWhole) : boundOf(rank, scope),
  );
  checkElementCount(name, shape, sourceOf(node, 'ranks'));
  const wordBits = node.type === undefined ? undefined : lowerType(node, node.type);
  if (ast.isList(value) || ast.isNumberRow(value)) {
    fail(
      'definition',
      `'let' takes a formula for each element. For a list, write 'tensor ${name} = [...]'.`,
      sourceOf(value),
    );
  }
  const frame = { ...newFrame(ranks.length), defined: { node, shape } };
  const inner = { ...scope, variables: variablesFrom(0, ranks), frame, countsCycles: true };
  const formula = lowerPlain(value, inner, `An element of ${name}`);
  const { data } = derivedContents(shape, formula, frame.inputs, node);
  return { name, shape, ...(wordBits && { wordBits }), data, source: sourceOf(value) };
}

/** The tensor of a formula without leaves. It holds only those of `tensors` that the formula reads. */
export function derivedContents<Leaf>(
  shape: number[],
  formula: Formula<Leaf>,
  tensors: TensorContents[],
  node: AstNode,
): TensorContents {
  const read: number[] = [];
  const renumbered = (part: Formula<Leaf>): Formula<Leaf> => {
    if (part.kind !== 'element' || part.tensor === ITSELF) return mapParts(part, renumbered);
    if (!read.includes(part.tensor)) read.push(part.tensor);
    return mapParts({ ...part, tensor: read.indexOf(part.tensor) }, renumbered);
  };
  const own = renumbered(formula) as Formula<never>;
  const inputs = read.map((place) => ({ shape: tensors[place].shape, data: tensors[place].data }));
  const data: TensorData = { kind: 'derived', formula: own, inputs };
  if (sourceCountOf(data) > maxSources) {
    fail('limit', 'This rests on too long a chain of tensors that each read several others.', sourceOf(node));
  }
  return { shape, data };
}

function sourceCountOf(data: TensorData): number {
  const inputs = 'inputs' in data ? data.inputs : 'input' in data ? [data.input] : [];
  const count = sourceCounts.get(data) ?? inputs.reduce((sum, input) => sum + sourceCountOf(input.data), 1);
  sourceCounts.set(data, count);
  return count;
}

/** Lowers each tensor or index when it is first needed, so that one can read another that is declared further down. */
export function lazily<Node extends ast.Data | ast.Index, T>(
  lower: (node: Node) => T,
  problems: Problems,
): (node: Node, use?: AstNode) => T {
  const lowered = new Map<Node, T | undefined>();
  const started: Node[] = [];
  return (node, use = node) => {
    if (!lowered.has(node)) {
      if (started.includes(node)) failCycle(node, started.slice(started.indexOf(node) + 1), use);
      if (started.length >= maxDepth) fail('limit', `Tensors can be nested at most ${maxDepth} deep.`, sourceOf(use));
      started.push(node);
      lowered.set(
        node,
        problems.attempt(() => lower(node)),
      );
      started.pop();
    }
    return lowered.get(node) ?? abandon();
  };
}

function failCycle(node: ast.Data | ast.Index, others: { name: string }[], use: AstNode): never {
  const source = sourceOf(use);
  if (ast.isIndex(node)) fail('shape', `The size of ${node.name} depends on itself.`, source);
  if (ast.isNameUse(use) && AstUtils.getContainerOfType(use, ast.isCall)?.callee === 'dim') {
    fail('shape', `The shape of ${node.name} depends on itself.`, source);
  }
  const route = others.length > 0 ? `, by way of ${others.map(({ name }) => name).join(', ')}` : '';
  const advice = "Only a tensor's own formula can read its earlier elements.";
  fail('definition', `${node.name} depends on itself${route}. ${advice}`, source);
}
