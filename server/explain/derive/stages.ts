import { formatList } from '../../../language/format.js';
import type { AnyMapping, Mapping, Overlap, Stage, StagedMapping } from '../../../language/model/design.js';
import type { Result } from '../../../language/model/result.js';
import type { SourceRange } from '../../../language/model/source.js';
import { isStaged, phasesIn, plainMappingsOf } from '../../../language/model/stages.js';
import { countOf } from '../../evaluation/describe.js';
import { stageTable } from '../../evaluation/stage-table.js';
import { amount, count, equals, plus } from '../equation.js';
import { code, say, type AnyCosted, type Costed, type Line, type Section } from '../explanation.js';
import { fullnessOf } from './memory.js';
import { lossLinesAt, stepSections, stepsOf, type Step } from './statements.js';
import * as totals from './totals.js';
import { isSamePlace } from './words.js';

const MOST_STAGES = 3;

/** A statement of any mapping. */
export type AnyStep = Step | Overlap | (Stage & { kind: 'stage' });

/** Each once, though stages share the statements around them. */
export function anyStepsOf(mapping: AnyMapping): AnyStep[] {
  if (!isStaged(mapping)) return stepsOf(mapping);
  const phases = phasesIn(mapping.body);
  const blocks = [mapping.body, ...phases.flatMap((phase) => (phase.kind === 'for' ? phase.body : []))];
  const all: AnyStep[] = [
    ...plainMappingsOf(mapping).flatMap(stepsOf),
    ...blocks.flatMap(({ takes }) => takes ?? []),
    ...phases.filter((phase) => phase.kind === 'overlap'),
    ...mapping.stages.map((stage) => ({ ...stage, kind: 'stage' as const })),
  ];
  return all.filter((step) => step === all.find(({ source }) => isSamePlace(source, step.source)));
}

/** What the text says of the one nest, or of each stage of which there is something to say. */
export function inEachNest(
  mapping: AnyMapping,
  derive: (nest: Mapping, stage?: string) => Section[],
  aside = '',
): Section[] {
  if (!isStaged(mapping)) return derive(mapping);
  const groups = mapping.stages
    .map(({ name, mapping: nest }) => ({ name, sections: derive(nest, name) }))
    .filter(({ sections }) => sections.length > 0);
  const others = groups.length - MOST_STAGES;
  return [
    ...groups
      .slice(0, MOST_STAGES)
      .flatMap(({ name, sections }) => [{ heading: `Stage ${name}${aside}`, lines: [] }, ...sections]),
    ...(others > 0 ? [{ heading: `And ${countOf(others, 'more stage')}`, lines: [] }] : []),
  ];
}

/** The same with figures. Those of a stage always stand under its name. */
export function inEachCostedNest({ mapping, result }: AnyCosted, derive: (costed: Costed) => Section[]): Section[] {
  const resultOf = (stage?: string): Result | undefined => (stage === undefined ? result : result.stages?.[stage]);
  const deriveFor = (nest: Mapping, stage?: string): Section[] => {
    const own = resultOf(stage);
    return own ? derive({ mapping: nest, result: own }) : [];
  };
  return inEachNest(mapping, deriveFor, ', as it would cost by itself');
}

export function anyMappingSections({ mapping, result }: AnyCosted): Section[] {
  if (!isStaged(mapping)) return totals.mappingSections({ mapping, result });
  const { architecture } = mapping;
  return [
    ...stageTableSections(result),
    { heading: 'Time', lines: [...stagedTimeLines(mapping, result), ...totals.secondsLines(architecture, result)] },
    totals.slotsSection(result),
    { heading: 'Products', lines: [totals.productsLine(result)] },
    ...totals.energySections(architecture, result),
  ];
}

export function stageTableSections(result: Result): Section[] {
  const { note = '', ...table } = stageTable(result) ?? { alignment: '', rows: [] };
  return result.stages ? [{ heading: 'Stages', table, lines: [[note]] }] : [];
}

export function anyStepSections({ mapping, result }: AnyCosted, step: AnyStep): Section[] {
  const inNest = (costed: Costed): Section[] => {
    const own = stepAt(costed.mapping, step.source);
    if (own) return stepSections(costed, own);
    return step.kind === 'stage' && step.mapping === costed.mapping ? totals.mappingSections(costed) : [];
  };
  const sections = inEachCostedNest({ mapping, result }, inNest);
  if (!isStaged(mapping)) return sections;
  const lines = [...linesInWhole(mapping, result, step), ...lossLinesAt(step, result)];
  return [...(lines.length > 0 ? [{ heading: `In all of ${mapping.name}`, lines }] : []), ...sections];
}

export function stagedTimeLines(mapping: StagedMapping, result: Result): Line[] {
  const { cycles, schedule_cycles, slots, units } = result;
  const loops = amount(schedule_cycles, 'for the loops');
  const all = equals(count(cycles, 'cycle'), plus(loops, amount(slots.memory / units, 'of waiting for a memory')));
  const bound = say`${all}, as transfers overlap only the outermost phase that they are for.`;
  const stages = plus(
    ...Object.values(result.stages ?? {}).map((each) => amount(each.schedule_cycles, `in ${each.name}`)),
  );
  const own = plainMappingsOf(mapping).flatMap(stepsOf);
  const isSum = !anyStepsOf(mapping).some(
    (step) => step.kind === 'overlap' || (step.kind === 'takes' && !own.includes(step)),
  );
  const schedule = isSum
    ? say`The stages follow each other: ${equals(count(schedule_cycles, 'cycle'), stages)}.`
    : say`The loops take ${countOf(schedule_cycles, 'cycle')}, after any ${code('overlap')} and ${code('takes')}.`;
  return slots.memory > 0 ? [bound, schedule] : [schedule];
}

/** A total as the sum over the stages. */
export function stageSumLine(result: Result, figureOf: (part: Result) => number): Line {
  const terms = Object.values(result.stages ?? {}).map((stage) => amount(figureOf(stage), `in ${stage.name}`));
  return say`${equals(amount(figureOf(result)), plus(...terms))}.`;
}

function stepAt(nest: Mapping, place: SourceRange): Step | undefined {
  return stepsOf(nest).find(({ source }) => isSamePlace(source, place));
}

function linesInWhole({ stages, architecture }: StagedMapping, result: Result, step: AnyStep): Line[] {
  const namesOf = (places: number[]): string => formatList(places.map((place) => stages[place].name));
  switch (step.kind) {
    case 'stage': {
      const wait =
        step.after.length > 0 ? `, once ${namesOf(step.after)} ${step.after.length > 1 ? 'are' : 'is'} done` : '';
      return [say`It runs on ${architecture.units[step.unit].name}${wait}.`];
    }
    case 'overlap': {
      const lead = step.slack > 0 ? ` A unit may be ${countOf(step.slack, 'iteration')} ahead of the slowest.` : '';
      return [say`It holds ${namesOf(step.stages)}.${lead}`];
    }
    case 'for': {
      const loop = result.loops.find(({ source }) => isSamePlace(source, step.source));
      return loop ? [say`Its visits take ${countOf(loop.cycles, 'cycle')} in all.`] : [];
    }
    case 'keep': {
      const { name } = architecture.memories[step.memory];
      return [say`An instance of ${name} holds up to ${fullnessOf(result.memories[name])}.`];
    }
    default:
      return [];
  }
}
