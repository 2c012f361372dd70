import { basename } from 'node:path';
import { formatCount, formatList } from '../../language/format.js';
import type { Timeline, TimelineQuery } from '../../language/model/inspection.js';
import { unpackAnswer } from '../../language/model/packing.js';
import type { CycleRange, Target } from '../../language/model/preview.js';
import { isStaged } from '../../language/model/stages.js';
import { nearestName } from '../../language/nearest.js';
import type { ReportSubject } from '../../media/preview/report-data.js';
import { countOf } from '../evaluation/describe.js';
import type { EvaluationService } from '../evaluation/evaluation-service.js';
import { subjectOf, type Evaluation, type Outcome } from '../evaluation/outcomes.js';
import type { MappingCosts } from '../lsp/protocol.js';
import { detailsOf } from '../preview/report-subject.js';
import { findTarget, layersByTime, openSubject } from '../preview/subjects.js';
import { TraceTooLarge, writeTrace } from '../preview/trace-events.js';
import { compileChosen, evaluate, exitCodeOf, type RunOptions } from './commands.js';
import { diagnosticLines } from './diagnostic-text.js';
import { UsageError } from './exit-codes.js';
import { findFile } from './find-files.js';
import { writeWhole } from './output-file.js';
import { reportPage } from './report-page.js';
import { print } from './terminal-text.js';

/** Of each network. The others get their figures alone. */
const DETAILED_LAYERS = 3;

export interface ExportOptions extends Pick<RunOptions, 'mapping' | 'threads' | 'timeLimit'> {
  output: string;
  layer?: string;
  stage?: string;
  from?: number;
  to?: number;
}

export async function report(service: EvaluationService, path: string, options: ExportOptions): Promise<number> {
  const file = findFile(path);
  const window = rangeOf(options);
  const { evaluation, notes } = await writeWhole(options.output, async (write) => {
    const evaluation = await cost(service, await compileChosen(path, options.mapping), options);
    const { mappings, networks } = evaluation;
    const terms = { timeLimitMinutes: options.timeLimit, window };
    const subjects: ReportSubject[] = [];
    const notes: string[] = [];
    for (const { target, isDetailed } of targetsOf(evaluation, options.layer)) {
      const found = findTarget(evaluation, target);
      if (!found) continue;
      const opened = await openSubject(service, found);
      const note = `This report holds only the figures of this layer. For its schedule, add --layer ${target.layer}.`;
      const details = isDetailed ? await detailsOf(service, opened, terms) : { note, answers: [], alternatives: [] };
      subjects.push({ target, subject: { ...opened.subject, network: undefined }, ...details });
      if (isDetailed) notes.push(`  ${[target.name, target.layer].filter(Boolean).join(', ')}: ${details.note}`);
    }
    const longest = Math.max(...subjects.map(({ subject }) => subject.result.cycles));
    if (window) checkStart(window, longest, 'the longest run');
    const costs = { uri: basename(file), revision: 1, extents: [] };
    write(
      reportPage(file, { costs: { ...costs, mappings: costsOf(mappings), networks: costsOf(networks) }, subjects }),
    );
    return { evaluation, notes };
  });
  print(process.stdout, [`Wrote ${options.output}`, ...notes]);
  return exitCodeOf(evaluation);
}

export async function trace(service: EvaluationService, path: string, options: ExportOptions): Promise<number> {
  const asked = rangeOf(options) ?? { from: 0, to: Infinity };
  const { evaluation, summary } = await writeWhole(options.output, async (write) => {
    const compiled = await compileChosen(path, options.mapping);
    const { mappings, networks } = compiled.design;
    const names = [...mappings, ...networks].map(({ name }) => name);
    const chosen = names.length > 1 ? await compileChosen(path, names[0]) : compiled;
    const evaluation = await cost(service, chosen, options);
    const [{ target }] = targetsOf(evaluation, options.layer);
    const found = findTarget(evaluation, { ...target, stage: options.stage });
    if (!found) throw new Error(`${target.name} has no figures.`);
    const whole = target.layer ? `layer ${target.layer} of ${target.name}` : target.name;
    const stages = isStaged(found.mapping) ? found.mapping.stages.map(({ name }) => name) : [];
    if (options.stage !== undefined && !stages.includes(options.stage)) {
      throw new UsageError(
        `there is no stage ${options.stage} in ${whole}, which has ${formatList(stages) || 'none'}.`,
      );
    }
    const { subject, costed } = await openSubject(service, found);
    const label = subject.stage ? `stage ${subject.stage} of ${whole} by itself` : whole;
    checkStart(asked, subject.result.cycles, label);
    const range = { from: asked.from, to: Math.min(asked.to, subject.result.cycles) };
    const timeline = async (query: TimelineQuery): Promise<Timeline> =>
      unpackAnswer(await service.inspect(costed, { kind: 'timeline', ...query })) as Timeline;
    const events = await writeTrace({ subject, timeline }, range, write).catch((error) => refuse(error, range, label));
    const cycles = `cycles ${formatCount(range.from)} up to ${formatCount(range.to)}`;
    const choices = { '--stage': stages.filter((name) => name !== subject.stage), '--mapping': names.slice(1) };
    const others = Object.entries(choices).flatMap(([option, all]) =>
      all.length > 0 ? `For ${formatList(all, 'or')}, use ${option}.` : [],
    );
    return {
      evaluation,
      summary: [`Wrote ${options.output}: ${countOf(events, 'event')} of ${label}, ${cycles}.`, ...others],
    };
  });
  print(process.stdout, summary);
  return exitCodeOf(evaluation);
}

/** Prints the errors, and fails unless something has figures. */
async function cost(...[service, compiled, options]: Parameters<typeof evaluate>): Promise<Evaluation> {
  const evaluation = await evaluate(service, compiled, options);
  const diagnostics = evaluation.diagnostics.filter(({ severity }) => severity === 'error');
  print(process.stderr, diagnosticLines({ ...evaluation, diagnostics }));
  if ([...evaluation.mappings, ...evaluation.networks].some(({ result }) => result)) return evaluation;
  throw new Error(
    `nothing was written, because ${diagnostics.length > 0 ? 'of the errors' : 'the file has no mapping'}.`,
  );
}

/** Of each network, the layer that was asked for comes first, and then those that take most time. */
function targetsOf({ mappings, networks }: Evaluation, wanted?: string): { target: Target; isDetailed: boolean }[] {
  const totals = networks.flatMap(({ result }) => result ?? []);
  const layers = totals.flatMap((total) => Object.keys(total.layers));
  if (wanted !== undefined && !layers.includes(wanted)) {
    const nearest = nearestName(wanted, layers);
    const hint =
      layers.length === 0 ? ' --layer goes with the `cost` of a network.' : nearest && ` Did you mean ${nearest}?`;
    throw new UsageError(`there is no layer ${wanted}.${hint ?? ''}`);
  }
  return [
    ...mappings.map(({ mapping }) => ({ target: { name: mapping.name }, isDetailed: true })),
    ...totals.flatMap((total) =>
      layersByTime(total)
        .sort((a, b) => Number(b === wanted) - Number(a === wanted))
        .map((layer, place) => ({ target: { name: total.name, layer }, isDetailed: place < DETAILED_LAYERS })),
    ),
  ];
}

function costsOf(outcomes: Outcome[]): MappingCosts[] {
  return outcomes.map((outcome) => {
    const { name } = subjectOf(outcome);
    const error = outcome.diagnostics.find(({ severity }) => severity === 'error')?.message;
    return outcome.result ? { name, status: 'costed', result: outcome.result, error } : { name, status: 'broken' };
  });
}

function rangeOf({ from, to }: ExportOptions): CycleRange | undefined {
  if (from === undefined && to === undefined) return undefined;
  const range = { from: from ?? 0, to: to ?? Infinity };
  if (range.to <= range.from) throw new UsageError(`--to ${to} must be greater than --from ${range.from}.`);
  return range;
}

function checkStart({ from }: CycleRange, cycles: number, label: string): void {
  if (from > 0 && from >= cycles)
    throw new UsageError(`--from ${from} is past the end: ${label} takes ${countOf(cycles, 'cycle')}.`);
}

function refuse(error: unknown, { from, to }: CycleRange, label: string): never {
  if (!(error instanceof TraceTooLarge)) throw error;
  const wayOn =
    error.fitsUpTo > from
      ? `Trace a part, such as --from ${from} --to ${error.fitsUpTo}.`
      : 'It has too many PEs for a trace: use "lacuna report", or the preview.';
  throw new Error(`cycles ${formatCount(from)} up to ${formatCount(to)} of ${label} hold ${error.message}. ${wayOn}`);
}
