import type { Problem, ProblemCode } from '../../../language/problem.js';
import { addsNoError, increaseIn, type Draft, type Drafts } from '../drafts.js';
import type { Options } from '../rewrite.js';
import type { Fix } from './fix.js';
import { addBracket } from './brackets.js';
import { addClock, addType, rearrangeData } from './declarations.js';
import { keepUnkept, placeKeep } from './keeps.js';
import { addImport, replaceText } from './names.js';
import { addLoops, addStages, dropSlack, endBlock, moveTakes, useFreeAxis } from './nest.js';

const fixesByCode: Partial<Record<ProblemCode, Fix>> = {
  syntax: addBracket,
  'unknown-name': addImport,
  shape: rearrangeData,
  clock: addClock,
  block: endBlock,
  stage: addStages,
  'takes-placement': moveTakes,
  'unfinished-index': addLoops,
  axis: useFreeAxis,
  slack: dropSlack,
  'keep-placement': placeKeep,
  'untyped-tensor': addType,
  'unkept-tensor': keepUnkept,
};

/** These are checked together and last, so to mend one of them cannot bring another error to light. */
const lastChecked: ProblemCode[] = ['unfinished-index', 'axis', 'slack', 'keep-placement', 'unkept-tensor'];
/** What a fix can cause, rather than uncover. */
const sideEffects: ProblemCode[] = ['import', 'duplicate-name', 'ambiguous-name', 'subscript'];

export function fixesFor(reported: Problem, drafts: Drafts): Options[] {
  const problem = causeOf(reported);
  return [...(fixesByCode[problem.code]?.(problem, drafts) ?? []), ...replaceText(problem, drafts)];
}

export function mends(reported: Problem, draft: Draft): boolean {
  const { code, message, source } = causeOf(reported);
  if (lastChecked.includes(code)) return increaseIn(draft, code) < 0 && addsNoError(draft);
  const count = (problems: Problem[]): number =>
    problems.map(causeOf).filter((other) => other.message === message && other.source.file === source.file).length;
  const isHarmless = code === 'syntax' || sideEffects.every((effect) => increaseIn(draft, effect) <= 0);
  return isHarmless && count(draft.problems) < count(draft.problemsBefore);
}

function causeOf(problem: Problem): Problem {
  return problem.cause ? causeOf(problem.cause) : problem;
}
