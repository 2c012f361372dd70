import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Position } from 'vscode-languageserver';
import type { Problem } from '../../language/problem.js';
import { addsNoError, type Draft, type Drafts } from './drafts.js';
import { fixesFor, mends } from './fixes/index.js';
import { refactoringsAt } from './refactorings/index.js';
import type { Options, Rewrite } from './rewrite.js';

/** The fixes that compile, and take the problem away. These two functions reject once `signal` aborts. */
export function fixes(problem: Problem, drafts: Drafts, signal?: AbortSignal): Promise<Rewrite[]> {
  return legalOnes(fixesFor(problem, drafts), drafts, (draft) => mends(problem, draft), signal);
}

export function refactorings(position: Position, drafts: Drafts, signal?: AbortSignal): Promise<Rewrite[]> {
  return legalOnes(refactoringsAt(position, drafts), drafts, addsNoError, signal);
}

async function legalOnes(
  choices: Options[],
  drafts: Drafts,
  isLegal: (draft: Draft) => boolean,
  signal?: AbortSignal,
): Promise<Rewrite[]> {
  const legal: Rewrite[] = [];
  for (const options of choices) {
    for (const rewrite of options) {
      await nextTurn(undefined, { signal });
      if (!isLegal(drafts.after(rewrite))) continue;
      legal.push(rewrite);
      break;
    }
  }
  return legal;
}
