import { AstUtils } from 'langium';
import * as ast from '../../language/generated/ast.js';
import type { Expectation } from '../../language/model/design.js';
import { readsRounds, readsTensors } from '../../language/model/field-path.js';
import { inputAt } from '../../language/lowering/result-input.js';
import { sourceOf } from '../../language/problem.js';
import { describeDifference } from '../evaluation/expectations.js';
import { fieldOf } from '../evaluation/fields.js';
import type { Context } from './context.js';
import { anyFieldLines, networkFieldLines } from './derive/fields.js';
import { isSamePlace } from './derive/words.js';
import { amount, figureText } from './equation.js';
import { assumptionSections, code, say, type Explanation } from './explanation.js';
import { fieldMeaning, keywordMeaning } from './meanings.js';

export function explainField(context: Context, node: ast.ResultField): Explanation | undefined {
  const { mapping, path } = node;
  const meaning = fieldMeaning(path);
  if (meaning.length === 0) return undefined;
  const name = code([mapping.$refText, ...path].join('.'));
  const subject = mapping.ref && !inputAt(node) && !readsTensors(path) ? context.subjectOf(mapping.ref) : undefined;
  const outcome = subject && context.outcomeOf(subject);
  const value = readsRounds(path) ? measuredAt(context, node) : fieldOf(outcome?.result, path);
  if (!subject || !outcome?.result || value === undefined) return { title: name, meaning, sections: [] };
  const lines =
    'network' in outcome
      ? networkFieldLines(outcome, path)
      : anyFieldLines({ mapping: outcome.mapping, result: outcome.result }, path);
  return {
    title: `${name} is ${figureText(amount(value))}`,
    meaning,
    sections: [...context.caveats(subject), { lines }],
  };
}

export function explainExpectation(context: Context, node: ast.Expectation): Explanation {
  const expectation = expectationAt(context, node);
  const explanation = {
    title: code('expect'),
    meaning: keywordMeaning('expect'),
    sections: assumptionSections(expectation),
  };
  const outcome = expectation && context.verdictOn(expectation);
  if (outcome?.actual === undefined || outcome.expected === undefined) return explanation;
  const [left, right] = [outcome.actual, outcome.expected].map((side) => figureText(amount(side)));
  const verdict = outcome.passed
    ? say`It holds: the left side is ${left}, and the right ${right}.`
    : outcome.isKnownDifference
      ? say`It is a known difference: ${describeDifference(outcome)}`
      : say`It fails: ${outcome.reason ?? ''}`;
  return { ...explanation, sections: [{ lines: [verdict] }, ...explanation.sections] };
}

function expectationAt({ design }: Context, node: ast.Expectation | undefined): Expectation | undefined {
  return node && design.expectations.find(({ source }) => isSamePlace(source, sourceOf(node)));
}

function measuredAt(context: Context, node: ast.ResultField): number | undefined {
  const expectation = expectationAt(context, AstUtils.getContainerOfType(node, ast.isExpectation));
  const measured = (expectation && context.verdictOn(expectation).measured) ?? [];
  const value = [...measured].find(([{ source }]) => isSamePlace(source, sourceOf(node)))?.[1];
  return typeof value === 'number' ? value : undefined;
}
