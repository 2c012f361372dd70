import type { TextDocument } from 'langium';
import type { InlayHint, Position, Range } from 'vscode-languageserver';
import { formatBits, formatPercent } from '../../language/format.js';
import type { KeepResult, LoopResult, Result } from '../../language/model/result.js';
import type { SourceRange } from '../../language/model/source.js';
import { countOf, describeLoss, shareOfSlots } from '../evaluation/describe.js';
import { describeDifference, describeSides } from '../evaluation/expectations.js';
import { fits, type ExpectationOutcome, type MappingOutcome } from '../evaluation/outcomes.js';
import { misfit } from '../explain/context.js';
import { anyStepSections, anyStepsOf, type AnyStep } from '../explain/derive/stages.js';
import { isSamePlace } from '../explain/derive/words.js';
import { toMarkdown } from '../explain/render.js';
import { describeStep } from '../explain/statements.js';
import { rangeOf } from './ranges.js';

/** On the lines of `range`, a hint after each loop, each `keep`, and each other statement that loses slots. */
export function inlayHints(outcome: MappingOutcome, text: TextDocument, range: Range): InlayHint[] {
  const { mapping, result } = outcome;
  // A variant's lines show the figures of the mapping that they are written in.
  if (!result || mapping.nestOf) return [];
  return anyStepsOf(mapping).flatMap((step): InlayHint[] => {
    const { position, isBeside } = placeOf(step.source, text);
    if (position.line < range.start.line || position.line > range.end.line) return [];
    const label = labelAt(step, result);
    if (!label) return [];
    const sections = [...(fits(outcome) ? [] : [misfit(mapping)]), ...anyStepSections({ mapping, result }, step)];
    const value = toMarkdown({ ...describeStep(step.kind, mapping, step), sections });
    return [
      {
        position,
        label: isBeside ? label : `${nameOf(step, text)}: ${label}`,
        tooltip: { kind: 'markdown', value },
        paddingLeft: true,
      },
    ];
  });
}

/** A known difference has no diagnostic, so its figure stands after it. */
export function differenceHints(expectations: ExpectationOutcome[]): InlayHint[] {
  return expectations.flatMap((outcome) => {
    const { expectation, actual, expected, isKnownDifference } = outcome;
    if (!isKnownDifference || actual === undefined || expected === undefined) return [];
    const label = `known difference: got ${describeSides(expectation, actual, expected).actual}`;
    return {
      position: rangeOf(expectation.source).end,
      label,
      tooltip: describeDifference(outcome),
      paddingLeft: true,
    };
  });
}

function labelAt(step: AnyStep, result: Result): string {
  const { kind, source: place } = step;
  const isBetweenStages = kind === 'stage' || kind === 'overlap';
  const isHere = ({ source }: { source: SourceRange }): boolean => isSamePlace(source, place);
  const losses = result.blame.filter(isHere).map((loss) => {
    // A line between stages can idle several units.
    const cause = loss.class === 'memory' || isBetweenStages ? describeLoss(loss) : loss.class;
    return `${formatPercent(shareOfSlots(loss.slots, result))} ${cause}`;
  });
  return [
    // Losses come first, since a narrow editor cuts off the end of the line.
    ...(losses.length > 0 ? [`lost: ${losses.join(', ')}`] : []),
    ...Object.values(result.stages ?? {}).flatMap(({ name, cycles }) =>
      step.kind === 'stage' && step.name === name ? `by itself: ${countOf(cycles, 'cycle')}` : [],
    ),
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

/** After the statement and the brace that opens a loop, or at the end of the line if more code follows there. */
function placeOf(source: SourceRange, text: TextDocument): { position: Position; isBeside: boolean } {
  const { end } = rangeOf(source);
  const rest = text.getText({ start: end, end: { line: end.line + 1, character: 0 } });
  const code = rest.replace(/\/\/.*/s, '').trimEnd();
  const isBeside = /^[\s{}]*$/.test(code);
  const length = isBeside ? (/^[ \t]*\{/.exec(rest)?.[0].length ?? 0) : code.length;
  return { position: { line: end.line, character: end.character + length }, isBeside };
}

/** A statement's first two words, such as "for k". */
function nameOf({ source }: AnyStep, text: TextDocument): string {
  return /^\w+(\s+\w+)?/.exec(text.getText(rangeOf(source)))?.[0].replace(/\s+/, ' ') ?? '';
}
