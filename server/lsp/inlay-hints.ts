import type { TextDocument } from 'langium';
import type { InlayHint, Position } from 'vscode-languageserver';
import { formatBits, formatCount, formatPercent } from '../../language/format.js';
import type { Blame, KeepResult, LoopResult, Result } from '../../language/model/result.js';
import type { SourceRange } from '../../language/model/source.js';
import { countOf, describeBlame, describeLoss, shareOfSlots } from '../evaluation/describe.js';
import { rangeOf } from './ranges.js';

/** Something to say about a statement, briefly and in full. */
interface Note {
  source: SourceRange;
  label: string;
  tooltip: string;
}

/** A hint after each loop, each `keep`, and each other statement that loses slots. */
export function inlayHints(result: Result, text: TextDocument): InlayHint[] {
  const notes = [
    // Losses come first, since a narrow editor cuts off the end of the line.
    ...byStatement(result.blame).map((losses) => lossNote(losses, result)),
    ...result.loops.map(loopNote),
    ...result.keeps.map((keep) => keepNote(keep, result)),
  ];
  return byStatement(notes).map((group) => ({
    position: endOf(group[0].source, text),
    label: group.map(({ label }) => label).join(' · '),
    tooltip: group.map(({ tooltip }) => tooltip).join('\n'),
    paddingLeft: true,
  }));
}

function loopNote({ kind, visits, iterations, cycles, pes, source }: LoopResult): Note {
  if (visits === 0) return { source, label: 'never reached', tooltip: 'Every visit to this loop is skipped.' };
  const noun = kind === 'for' ? 'iteration' : 'item';
  const dealt = kind === 'for' ? '' : `, dealt to ${countOf(pes, 'PE')},`;
  const totals = `${countOf(iterations, noun)}${dealt} and ${countOf(cycles, 'cycle')}`;
  return {
    source,
    label: `${perVisit(iterations, visits, noun)} · ${perVisit(cycles, visits, 'cycle')}`,
    tooltip: visits === 1 ? `${totals}.` : `The mean of ${countOf(visits, 'visit')}. In all: ${totals}.`,
  };
}

function perVisit(total: number, visits: number, noun: string): string {
  const mean = total / visits;
  if (Number.isInteger(mean)) return countOf(mean, noun);
  const digits = Math.max(3, Math.trunc(mean).toFixed().length);
  return `avg ${mean.toLocaleString('en-US', { maximumSignificantDigits: digits })} ${noun}s`;
}

function keepNote({ memory, tiles, source }: KeepResult, result: Result): Note {
  const { size_bits: size, peak_bits: peak } = result.memories[memory];
  const sizes = tiles.map(({ tensor, bits }) => `${tensor} ${formatBits(bits)}`).join(', ');
  const details = tiles.map(({ tensor, format, bits }) => `${tensor} as ${format}, ${formatCount(bits)} bits`);
  const limit = size === undefined ? 'It has no size limit.' : `Its size is ${formatBits(size)}.`;
  return {
    source,
    label: size === undefined ? sizes : `${sizes} · peak ${formatBits(peak)} of ${formatBits(size)}`,
    tooltip:
      `Largest tiles, metadata included: ${details.join('; ')}.\n` +
      `Over all its tiles, ${memory} holds at most ${formatBits(peak)} at a time. ${limit}`,
  };
}

function lossNote(losses: Blame[], result: Result): Note {
  const shares = losses.map((loss) => {
    const cause = loss.class === 'memory' ? describeLoss(loss) : loss.class;
    return `${formatPercent(shareOfSlots(loss.slots, result))} ${cause}`;
  });
  return {
    source: losses[0].source,
    label: `lost: ${shares.join(', ')}`,
    tooltip: losses.map((loss) => `${describeBlame(loss, result)}.`).join('\n'),
  };
}

function byStatement<Item extends { source: SourceRange }>(items: Item[]): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = `${item.source.line}:${item.source.column}`;
    groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  return [...groups.values()];
}

/** After the statement, and after the brace that opens a loop. */
function endOf(source: SourceRange, text: TextDocument): Position {
  const { end } = rangeOf(source);
  const restOfLine = text.getText({ start: end, end: { line: end.line + 1, character: 0 } });
  return { line: end.line, character: end.character + (/^[ \t]*\{/.exec(restOfLine)?.[0].length ?? 0) };
}
