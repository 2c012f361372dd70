import type { Problem } from '../../../language/problem.js';
import type { Drafts } from '../drafts.js';
import type { Options } from '../rewrite.js';

/** The ways to mend one kind of problem. They need not be legal: each is compiled before it is offered. */
export type Fix = (problem: Problem, drafts: Drafts) => Options[];
