import { AstUtils, GrammarUtils, URI, UriUtils, type AstNode } from 'langium';
import type { Range } from 'vscode-languageserver';
import { formatList } from './format.js';
import type { Diagnostic, SourceRange } from './model/source.js';
import { nearestName } from './nearest.js';

/** The codes that the language raises. Each has an entry in docs/diagnostics.md. */
export const problemCodes = [
  'syntax',
  'import',
  'unknown-name',
  'ambiguous-name',
  'duplicate-name',
  'argument',
  'value',
  'dimension',
  'clock',
  'shape',
  'tensor-file',
  'subscript',
  'product',
  'block',
  'takes-placement',
  'unfinished-index',
  'axis',
  'slack',
  'systolic',
  'buffered',
  'stage',
  'definition',
  'format',
  'keep-placement',
  'untyped-tensor',
  'unkept-tensor',
  'network',
  'unused-mapping',
  'hole',
  'open-mapping',
  'needs-search',
  'result-field',
  'tolerance',
  'sweep',
  'limit',
  'internal',
] as const;

export type ProblemCode = (typeof problemCodes)[number];

export interface Problem extends Diagnostic {
  code: ProblemCode;
  /** Text that would likely mend it, in place of the range. */
  replacement?: string;
  /** The problem on another line that this one reports, for some arguments or some layer. */
  cause?: Problem;
  /** The indices that still need a loop. */
  openIndices?: string[];
  /** Data that has another shape than its tensor, and where it is written. */
  mismatch?: { declared: number[]; actual: number[]; data: SourceRange };
}

type Details = Omit<Problem, keyof Diagnostic>;

/** Ends the work on one statement. Without a problem, the cause has been reported elsewhere. */
class Abandoned extends Error {
  constructor(readonly problem?: Problem) {
    super(problem?.message);
  }
}

export function fail(code: ProblemCode, message: string, source: SourceRange, replacement?: string): never {
  failWith({ code, message, source, replacement });
}

export function failWith(problem: Omit<Problem, 'severity'>): never {
  throw new Abandoned({ severity: 'error', ...problem });
}

/** Gives up on something that depends on a broken part, whose own error says all there is to say. */
export function abandon(): never {
  throw new Abandoned();
}

/** How a step ended. A failure is not yet reported: `valueOf` passes it on. */
export type Outcome<T> = { value: T } | { problem: Problem | undefined };

export function outcomeOf<T>(step: () => T): Outcome<T> {
  try {
    return { value: step() };
  } catch (error) {
    if (error instanceof Abandoned) return { problem: error.problem };
    throw error;
  }
}

export function valueOf<T>(outcome: Outcome<T>): T {
  if ('value' in outcome) return outcome.value;
  throw new Abandoned(outcome.problem);
}

export function rootCauseOf(problem: Problem): Problem {
  return problem.cause ? rootCauseOf(problem.cause) : problem;
}

export function contains(outer: SourceRange, { file, line, column }: SourceRange): boolean {
  const isAfterStart = line > outer.line || (line === outer.line && column >= outer.column);
  const isBeforeEnd = line < outer.endLine || (line === outer.endLine && column < outer.endColumn);
  return file === outer.file && isAfterStart && isBeforeEnd;
}

/** Fails on a name that is none of `candidates`, offering the nearest, or else all of them if they are few. */
export function failUnknown(
  message: string,
  name: string,
  candidates: string[],
  source: SourceRange,
  code: ProblemCode = 'unknown-name',
): never {
  const nearest = nearestName(name, candidates);
  if (nearest) fail(code, `${message} Did you mean '${nearest}'?`, source, nearest);
  const choices = [...new Set(candidates)];
  const areFew = choices.length > 0 && choices.length <= 12;
  fail(code, areFew ? `${message} Use ${formatList(choices, 'or')}.` : message, source);
}

/** The problems of one declaration. */
export class Problems {
  readonly all: Problem[] = [];
  /** It has an error, or depends on something that has. */
  failed = false;

  error(code: ProblemCode, message: string, source: SourceRange, details?: Details): void {
    this.all.push({ severity: 'error', code, message, source, ...details });
    this.failed = true;
  }

  warning(code: ProblemCode, message: string, source: SourceRange): void {
    this.all.push({ severity: 'warning', code, message, source });
  }

  /** Runs one step, so that its failure does not hide the errors of the next. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof Abandoned)) throw error;
      // A broken definition fails each of its uses with the same problem.
      const { problem } = error;
      if (problem && !this.all.some((other) => isSame(other, problem))) this.all.push(problem);
      this.failed = true;
      return undefined;
    }
  }

  /** Tries every item, and gives up afterwards if any failed. */
  each<Item, T>(items: readonly Item[], step: (item: Item, position: number) => T): T[] {
    const results = items.flatMap((item, position) => this.attempt(() => [step(item, position)]) ?? []);
    return results.length === items.length ? results : abandon();
  }
}

function isSame(one: Problem, other: Problem): boolean {
  return one.message === other.message && JSON.stringify(one.source) === JSON.stringify(other.source);
}

/** Where a node, or one of its properties, is written. */
export function sourceOf<Node extends AstNode>(
  node: Node,
  property?: keyof Node & string,
  index?: number,
): SourceRange {
  const part = property && GrammarUtils.findNodeForProperty(node.$cstNode, property, index);
  return sourceIn(node, (part || node.$cstNode)?.range);
}

/** The first token of a statement. */
export function keywordOf(node: AstNode): SourceRange {
  const source = sourceOf(node);
  return { ...source, endLine: source.line, endColumn: source.column + textOf(node).search(/\W|$/) };
}

export function sourceIn(node: AstNode, range: Range | undefined): SourceRange {
  const { start, end } = range ?? { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };
  return {
    file: AstUtils.getDocument(node).uri.toString(),
    line: start.line + 1,
    column: start.character + 1,
    endLine: end.line + 1,
    endColumn: end.character + 1,
  };
}

/** "line 4", or "line 4 of parts.lac" for a message that is shown in another file. */
export function describeLine({ file, line }: SourceRange, shownAt: SourceRange): string {
  return file === shownAt.file ? `line ${line}` : `line ${line} of ${UriUtils.basename(URI.parse(file))}`;
}

/** A node's text on one line, cut short enough to quote. */
export function textOf(node: AstNode): string {
  return shorten(node.$cstNode?.text ?? '');
}

export function shorten(text: string): string {
  const line = text.slice(0, 400).replace(/\s+/g, ' ');
  return line.length > 80 ? `${line.slice(0, 77)}...` : line;
}
