import type * as ast from '../../language/generated/ast.js';
import { sourceOf } from '../../language/problem.js';
import { fieldsRead, judge } from '../evaluation/expectations.js';
import { fieldOf } from '../evaluation/fields.js';
import type { Context } from './context.js';
import { fieldLines, networkFieldLines } from './derive/fields.js';
import { isSamePlace } from './derive/words.js';
import { amount, figureText } from './equation.js';
import { code, say, type Explanation } from './explanation.js';
import { fieldMeaning, keywordMeaning } from './meanings.js';

export function explainField(context: Context, { mapping, path }: ast.ResultField): Explanation | undefined {
  const meaning = fieldMeaning(path);
  if (meaning.length === 0) return undefined;
  const name = code([mapping.$refText, ...path].join('.'));
  const subject = mapping.ref && context.subjectOf(mapping.ref);
  const outcome = subject && context.outcomeOf(subject);
  const value = fieldOf(outcome?.result, path);
  if (!subject || !outcome?.result || value === undefined) return { title: name, meaning, sections: [] };
  const lines =
    'network' in outcome
      ? networkFieldLines(outcome, path)
      : fieldLines({ mapping: outcome.mapping, result: outcome.result }, path);
  return {
    title: `${name} is ${figureText(amount(value))}`,
    meaning,
    sections: [...context.caveats(subject), { lines }],
  };
}

export function explainExpectation(context: Context, node: ast.Expectation): Explanation {
  const explanation = { title: code('expect'), meaning: keywordMeaning('expect'), sections: [] };
  const { expectations, mappings, networks, importedMappings, importedNetworks } = context.design;
  const expectation = expectations.find(({ source }) => isSamePlace(source, sourceOf(node)));
  if (!expectation) return explanation;
  const read = fieldsRead(expectation).map(({ mapping }) => mapping);
  const outcomes = [...mappings, ...networks, ...importedMappings, ...importedNetworks]
    .filter(({ name }) => read.includes(name))
    .flatMap((subject) => context.outcomeOf(subject) ?? []);
  const { passed, actual, expected, reason } = judge(expectation, outcomes);
  if (actual === undefined || expected === undefined) return explanation;
  const [left, right] = [actual, expected].map((side) => figureText(amount(side)));
  const verdict = passed
    ? say`It holds: the left side is ${left}, and the right ${right}.`
    : say`It fails: ${reason ?? ''}`;
  return { ...explanation, sections: [{ lines: [verdict] }] };
}
