import type { TextDocument } from 'langium';
import type { InlayHint, Position, Range } from 'vscode-languageserver';
import { formatBits, formatPercent } from '../../language/format.js';
import type { KeepResult, LoopResult, Result } from '../../language/model/result.js';
import type { SourceRange } from '../../language/model/source.js';
import { countOf, describeLoss, shareOfSlots } from '../evaluation/describe.js';
import { fits, type MappingOutcome } from '../evaluation/outcomes.js';
import { misfit } from '../explain/context.js';
import { stepSections, stepsOf } from '../explain/derive/statements.js';
import { isSamePlace } from '../explain/derive/words.js';
import { toMarkdown } from '../explain/render.js';
import { describeStep } from '../explain/statements.js';
import { rangeOf } from './ranges.js';

/** On the lines of `range`, a hint after each loop, each `keep`, and each other statement that loses slots. */
export function inlayHints(outcome: MappingOutcome, text: TextDocument, range: Range): InlayHint[] {
  const { mapping, result } = outcome;
  if (!result) return [];
  return stepsOf(mapping).flatMap((step): InlayHint[] => {
    const position = endOf(step.source, text);
    if (position.line < range.start.line || position.line > range.end.line) return [];
    const label = labelAt(step.source, result);
    if (!label) return [];
    const sections = [...(fits(outcome) ? [] : [misfit(mapping)]), ...stepSections({ mapping, result }, step)];
    const value = toMarkdown({ ...describeStep(step.kind, mapping, step), sections });
    return [{ position, label, tooltip: { kind: 'markdown', value }, paddingLeft: true }];
  });
}

function labelAt(place: SourceRange, result: Result): string {
  const isHere = ({ source }: { source: SourceRange }): boolean => isSamePlace(source, place);
  const losses = result.blame.filter(isHere).map((loss) => {
    const cause = loss.class === 'memory' ? describeLoss(loss) : loss.class;
    return `${formatPercent(shareOfSlots(loss.slots, result))} ${cause}`;
  });
  return [
    // Losses come first, since a narrow editor cuts off the end of the line.
    ...(losses.length > 0 ? [`lost: ${losses.join(', ')}`] : []),
    ...result.loops.filter(isHere).map(loopLabel),
    ...result.keeps.filter(isHere).map((keep) => keepLabel(keep, result)),
  ].join(' · ');
}

function loopLabel({ kind, visits, iterations, cycles }: LoopResult): string {
  if (visits === 0) return 'never reached';
  const noun = kind === 'for' ? 'iteration' : 'item';
  return `${perVisit(iterations, visits, noun)} · ${perVisit(cycles, visits, 'cycle')}`;
}

function perVisit(total: number, visits: number, noun: string): string {
  const mean = total / visits;
  if (Number.isInteger(mean)) return countOf(mean, noun);
  const digits = Math.max(3, Math.trunc(mean).toFixed().length);
  return `avg ${mean.toLocaleString('en-US', { maximumSignificantDigits: digits })} ${noun}s`;
}

function keepLabel({ memory, tiles }: KeepResult, result: Result): string {
  const { size_bits: size, peak_bits: peak } = result.memories[memory];
  const sizes = tiles.map(({ tensor, bits }) => `${tensor} ${formatBits(bits)}`).join(', ');
  return size === undefined ? sizes : `${sizes} · peak ${formatBits(peak)} of ${formatBits(size)}`;
}

/** After the statement, and after the brace that opens a loop. */
function endOf(source: SourceRange, text: TextDocument): Position {
  const { end } = rangeOf(source);
  const restOfLine = text.getText({ start: end, end: { line: end.line + 1, character: 0 } });
  return { line: end.line, character: end.character + (/^[ \t]*\{/.exec(restOfLine)?.[0].length ?? 0) };
}
