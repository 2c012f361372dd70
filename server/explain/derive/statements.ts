import { formatCount, formatList } from '../../../language/format.js';
import type { Loop, Mapping, Run, Statement, Takes, ZeroTest } from '../../../language/model/design.js';
import type { LoopResult, Result } from '../../../language/model/result.js';
import type { SourceRange } from '../../../language/model/source.js';
import { countOf } from '../../evaluation/describe.js';
import { Nest, type Level } from '../../simulator/nest.js';
import { product } from '../../simulator/tensors/tensor.js';
import { amount, count, equals, minus, over, roundedUp, times, valueOf, type Term } from '../equation.js';
import { code, say, type Costed, type Line, type Section } from '../explanation.js';
import { bufferLines, dealingLines, readLines, usesLine } from './clauses.js';
import { keepSection } from './keeps.js';
import { isTest, piecesAt, refetchingDigits } from './loop-order.js';
import { instancesLine, peakLine, transferTimeLine } from './memory.js';
import { operandLines } from './operands.js';
import { computeEnergyLine, lossLine, productsLine, unitEnergyLine } from './totals.js';
import { indexName, isSamePlace, memoryName, tensorName } from './words.js';

export type Step = Statement | Loop | Run;

/** Every statement of a mapping, in the order of the text. */
export function stepsOf(mapping: Mapping): Step[] {
  return Nest.of(mapping).levels.flatMap(({ statements, end, continues }) => (continues ? [] : [...statements, end]));
}

export function stepSections(costed: Costed, step: Step): Section[] {
  const nest = Nest.of(costed.mapping);
  const losses = lossLinesAt(step, costed.result);
  switch (step.kind) {
    case 'for':
    case 'parallel':
      return [{ lines: [...loopLines(costed, step), ...losses, ...refetchLines(nest, step)] }];
    case 'keep': {
      const tiles = nest.keeps.filter(({ statement }) => statement === step).map((keep) => keepSection(costed, keep));
      const time = nest.hasBandwidth(step.memory) ? [transferTimeLine(costed, step.memory)] : [];
      const lines = [peakLine(costed, step.memory), ...time, ...bufferLines(step), ...losses];
      return [...tiles, { heading: `All of ${memoryName(nest.mapping, step)}`, lines }];
    }
    case 'skip':
    case 'gate':
      return [{ lines: [...testLines(costed, step), ...losses] }];
    case 'takes':
      return [{ lines: [takesLine(costed, step), ...readLines(nest.mapping, step.time, 'Its time'), ...losses] }];
    case 'use': {
      const energy = unitEnergyLine(nest.mapping.architecture.units[step.unit], costed.result);
      return [{ lines: [usesLine(costed, step.unit), energy, ...readLines(nest.mapping, step.times, 'The charge')] }];
    }
    case 'run':
      return [{ lines: [...unitLines(costed), ...losses] }, ...operandSections(costed)];
  }
}

export function lossLinesAt(step: { source: SourceRange }, result: Result): Line[] {
  return result.blame.filter(({ source }) => isSamePlace(source, step.source)).map((loss) => lossLine(loss, result));
}

export function unitLines({ mapping, result }: Costed): Line[] {
  const nest = Nest.of(mapping);
  const { axes, units } = mapping.architecture;
  const used = nest.parallels(0, nest.runDepth).flatMap(({ end }) => end.axes);
  const unused = units[nest.run.unit].axes.filter((axis) => !used.includes(axis) && axes[axis].size > 1);
  const names = formatList(
    unused.map((axis) => code(axes[axis].name)),
    'or',
  );
  return [
    instancesLine(mapping.architecture, units[nest.run.unit].axes),
    ...(names ? [say`No loop uses ${names}, so only ${formatCount(nest.levels[0].units)} of them can work.`] : []),
    productsLine(result),
    ...(nest.uses.some(({ statement }) => statement.unit === nest.run.unit)
      ? [usesLine({ mapping, result }, nest.run.unit)]
      : []),
    computeEnergyLine(mapping.architecture, result),
  ];
}

function operandSections(costed: Costed): Section[] {
  const nest = Nest.of(costed.mapping);
  return nest.keeps
    .filter((keep) => nest.keepsOf(keep.tensor).at(-1) === keep)
    .map((keep) => ({ heading: tensorName(nest.mapping, keep.tensor), lines: operandLines(costed, keep) }));
}

function loopLines({ mapping, result }: Costed, loop: Loop): Line[] {
  const levels = Nest.of(mapping).levels.filter(({ end }) => end === loop);
  const figures = result.loops.find(({ source }) => isSamePlace(source, loop.source));
  if (!figures?.visits) return [say`Every visit to this loop is skipped.`];
  const { visits, iterations, cycles, pes } = figures;
  const noun = loop.kind === 'for' ? 'iteration' : 'item';
  const counts = levels.flatMap((level) => piecesAt(level) ?? NaN);
  const isRegular = !counts.some(Number.isNaN);
  const each = isRegular ? product(counts) : iterations / visits;
  const perVisit = equals(count(each, noun), times(...piecesOf(mapping, levels)));
  const total = equals(count(iterations, noun, 'in all'), times(count(visits, 'visit'), amount(each)));
  return [
    ...(isRegular ? [say`${visits > 1 ? 'Each visit has' : 'It has'} ${perVisit}.`] : []),
    ...(visits > 1 ? [say`${total}${isRegular ? '' : ' on average, as the ranges that it is given differ'}.`] : []),
    ...(loop.kind === 'parallel'
      ? [dealingLine(loop.policy.name, pes, isRegular ? each : Infinity), ...dealingLines(mapping, loop)]
      : []),
    visits > 1 ? meanTimeLine(figures) : say`It takes ${countOf(cycles, 'cycle')}.`,
  ];
}

/** For each cut, its longest range over its step. */
function piecesOf(mapping: Mapping, levels: Level[]): Term[] {
  return levels.flatMap(({ cuts, extents }) =>
    cuts.map(({ index, step }) => {
      const range = amount(extents[index][0], `of ${indexName(mapping, index)}`);
      if (step === 1) return range;
      return valueOf(range) % step === 0 ? over(range, amount(step)) : roundedUp(over(range, amount(step)));
    }),
  );
}

function dealingLine(policy: string, pes: number, items: number): Line {
  const dealt = `${code(policy)} deals them to ${countOf(pes, 'PE')}`;
  if (items >= pes) return say`${dealt}.`;
  const idle = equals(count(pes - items, 'PE'), minus(amount(pes), count(items, 'item')));
  return say`${dealt}, which leaves at least ${idle} without one.`;
}

function meanTimeLine({ cycles, visits }: LoopResult): Line {
  const mean = equals(count(cycles / visits, 'cycle'), over(amount(cycles, 'in all'), count(visits, 'visit')));
  return say`On average a visit takes ${mean}.`;
}

/** The keeps further in whose traffic this loop multiplies. */
function refetchLines(nest: Nest, loop: Loop): Line[] {
  return nest.keeps.flatMap((keep) => {
    const digits = refetchingDigits(nest, keep)?.filter(({ level }) => level.end === loop) ?? [];
    if (digits.length === 0) return [];
    const [tensor, memory] = [tensorName(nest.mapping, keep.tensor), memoryName(nest.mapping, keep)];
    const moves = nest.isOutput(keep.tensor) ? 'drains' : 'fills';
    const factor = formatCount(product(digits.map(({ pieces }) => pieces)));
    const indices = [...new Set(digits.map(({ index }) => code(indexName(nest.mapping, index))))];
    const why = `${tensor} does not depend on ${formatList(indices, 'or')}`;
    const what = `the ${moves} of ${tensor} in ${memory} (line ${keep.statement.source.line})`;
    return [say`It multiplies ${what} by ${factor}, as ${why}.`];
  });
}

function testLines({ mapping, result }: Costed, test: ZeroTest): Line[] {
  const nest = Nest.of(mapping);
  const { dense, skipped } = result.products;
  const steps = stepsOf(mapping);
  const stopped = (products: number, lead: string): Line =>
    say`${lead} ${equals(amount(products / dense, '%'), over(amount(products), count(dense, 'product')))}.`;
  const skips = steps.filter(({ kind }) => kind === 'skip').length;
  const gated = result.blame.find(({ source }) => isSamePlace(source, test.source))?.slots ?? 0;
  const isAtRun = nest.levels[nest.runDepth].statements.filter(isTest).includes(test);
  const reads =
    'Beside `run`, a test reads the inputs that it names even if the product stops: a dense word, or metadata.';
  return [
    test.kind === 'gate'
      ? stopped(gated, 'It is the first to gate')
      : stopped(skipped, skips > 1 ? `The ${skips} skips together remove` : 'It removes'),
    ...(nest.keeps.length > 0 ? [[isAtRun ? reads : 'Outside the block of `run`, a test reads nothing.']] : []),
  ];
}

function takesLine({ mapping, result }: Costed, takes: Takes): Line {
  const units = Nest.of(mapping).levels.find((level) => level.takes === takes)?.units ?? 1;
  const slots = result.blame.find(({ source }) => isSamePlace(source, takes.source))?.slots ?? 0;
  if (slots === 0) return say`It never adds to the time of its block.`;
  const added = times(count(slots / units, 'added cycle'), count(units, 'unit', 'under it'));
  return say`Over all visits of its block, it costs ${equals(count(slots, 'slot'), added)}.`;
}
