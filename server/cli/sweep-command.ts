import { appendFileSync, closeSync, constants, copyFileSync, existsSync, openSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { compileFile } from '../../language/compile.js';
import { sweepsOf } from '../../language/design-of.js';
import { formatCount } from '../../language/format.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import { combinationCount, type SweepPlan } from '../../language/model/sweep.js';
import manifest from '../../package.json' with { type: 'json' };
import { countOf } from '../evaluation/describe.js';
import type { EvaluationService } from '../evaluation/evaluation-service.js';
import { MOST_THREADS } from '../evaluation/worker-pool.js';
import { nodeTensorFiles } from '../interop/tensor-files.js';
import { Fingerprints } from '../search/sweep/fingerprints.js';
import { pointLine, type Header, type Results, type StoredPoint } from '../search/sweep/results-file.js';
import { allPoints, runPoints, type SweepOptions } from '../search/sweep/run-points.js';
import { isInShard, pathOfShard, slurmShard, type Shard } from '../search/sweep/shards.js';
import { diagnosticLines } from './diagnostic-text.js';
import { exitCodes, UsageError } from './exit-codes.js';
import { findFile } from './find-files.js';
import { causeOfWriteFault } from './output-file.js';
import { checkOutput, csvPathOf, readResults, writeResults, writeTable } from './sweep-files.js';
import { sweepReport } from './sweep-report.js';
import { print } from './terminal-text.js';
import { watchRuns } from './watch-run.js';

export interface SweepCommandOptions {
  output: string;
  sweep?: string;
  shard?: Shard;
  threads?: number;
  /** In minutes. */
  timeLimit?: number;
}

interface Job {
  plan: SweepPlan;
  fingerprints: Fingerprints;
  /** Those of this shard. */
  points: number[];
  output: string;
}

export async function sweep(service: EvaluationService, path: string, options: SweepCommandOptions): Promise<number> {
  const shard = options.shard ?? slurmShard(process.env);
  if (shard === 'uneven') throw new UsageError('the tasks of this Slurm array are not evenly spaced. Give --shard.');
  const output = shard && shard.count > 1 ? pathOfShard(options.output, shard) : options.output;
  checkOutput(output);
  const compiled = await compileSweep(path, options.sweep);
  if (!compiled) return exitCodes.failed;
  const { plan, fingerprints } = compiled;
  const header = { lacuna: manifest.version, design: fingerprints.ofSweep(plan.sweep.name), sweep: plan.sweep };
  if (fingerprints.paths.includes(resolve(csvPathOf(output)))) {
    throw new UsageError(`${csvPathOf(output)} is an input of the design. Choose another name.`);
  }
  const points = allPoints(plan.sweep).filter((point) => !shard || isInShard(point, shard));
  const job = { plan, fingerprints, points, output };

  const results = await resume(job, header);
  const left = points.filter((point) => !results.points.has(point));
  const threads = options.threads || Math.min(MOST_THREADS, availableParallelism());
  await runInto(results, service, job, { points: left, threads, timeLimitMinutes: options.timeLimit });
  await writeTable(output, results, points);
  const ran = left.length < points.length ? `Ran ${formatCount(left.length)}, and had the others. ` : '';
  print(process.stdout, [...sweepReport(results, points), `${ran}Wrote ${output} and ${csvPathOf(output)}.`]);
  const isAllErrors = points.length > 0 && points.every((point) => results.points.get(point)?.status === 'error');
  // One shard may well hold nothing but the odd corners of a sweep.
  return isAllErrors && output === options.output ? exitCodes.failed : exitCodes.fine;
}

/** Nothing if the text has errors, which are printed. */
async function compileSweep(path: string, name?: string): Promise<Pick<Job, 'plan' | 'fingerprints'> | undefined> {
  const { Lacuna } = createLacunaServices(NodeFileSystem, nodeTensorFiles);
  const uri = URI.file(findFile(path));
  const diagnostics = (await compileFile(Lacuna, uri)).diagnostics.filter(({ severity }) => severity === 'error');
  print(process.stderr, diagnosticLines({ mappings: [], networks: [], expectations: [], diagnostics }));
  const document = Lacuna.shared.workspace.LangiumDocuments.getDocument(uri);
  if (!document || diagnostics.length > 0) return undefined;
  const plans = sweepsOf(Lacuna, document);
  const chosen = plans.filter((plan) => name === undefined || plan.sweep.name === name);
  if (chosen.length !== 1) {
    const names = plans.map((plan) => plan.sweep.name).join(', ') || 'none';
    const fault = chosen.length > 1 ? 'choose a sweep with --sweep' : `there is no sweep ${name ?? 'to run'}`;
    throw new UsageError(`${fault}. The file has ${names}.`);
  }
  const documents = Lacuna.references.SymbolTable.imports.reachableFrom(document);
  return { plan: chosen[0], fingerprints: new Fingerprints(manifest.version, documents) };
}

/** Leaves in the output just the earlier points that still hold. Errors are tried again. */
async function resume(job: Job, header: Header): Promise<Results> {
  const { output } = job;
  const earlier = existsSync(output) ? readResults(output) : undefined;
  if (earlier && earlier.header.sweep.name !== header.sweep.name) {
    throw new UsageError(`${output} holds the results of the sweep ${earlier.header.sweep.name}. Choose another name.`);
  }
  const done = [...(earlier?.points.values() ?? [])].filter(({ status }) => status !== 'error');
  const kept = earlier?.header.design === header.design ? done : stillValid(done, job);
  const inputs = new Set(kept.map((point) => point.inputs));
  const lost = done.filter((point) => !inputs.has(point.inputs)).length;
  if (lost > 0) {
    const change = earlier?.header.lacuna === header.lacuna ? 'The design' : 'The release of Lacuna';
    const note = `${change} has changed, which leaves ${countOf(lost, 'point')} out of date.`;
    print(process.stderr, [`${note} The earlier results are now in ${setAside(output)}.`]);
  }
  const results = { header, points: new Map(kept.map((point) => [point.point, point])) };
  // No table of earlier results may stand beside those of this run.
  rmSync(csvPathOf(output), { force: true });
  await writeResults(output, results);
  return results;
}

/** Those of a changed design that have the inputs of one of today's points, under that point's number. */
function stillValid(done: StoredPoint[], { plan, fingerprints, points }: Job): StoredPoint[] {
  if (done.length === 0) return [];
  const byInputs = new Map(done.map((point) => [point.inputs, point]));
  const length = combinationCount(plan.sweep.averaged);
  return points.flatMap((point) => {
    const known = byInputs.get(fingerprints.ofPoint(Array.from({ length }, (_, repeat) => plan.lower(point, repeat))));
    return known ? { ...known, point } : [];
  });
}

function setAside(path: string): string {
  let number = 1;
  while (existsSync(`${path}.${number}.old`)) number++;
  copyFileSync(path, `${path}.${number}.old`, constants.COPYFILE_EXCL);
  return `${path}.${number}.old`;
}

async function runInto(results: Results, service: EvaluationService, job: Job, options: SweepOptions): Promise<void> {
  const { plan, fingerprints, points, output } = job;
  // Held open, so that if a second run takes over the path, the two do not write into one file.
  const file = openSync(output, 'a');
  let done = points.length - (options.points?.length ?? 0);
  await watchRuns(1, (watchers) => {
    const show = (): void => {
      const label = `${plan.sweep.name}: ${formatCount(done)} of ${countOf(points.length, 'point')}`;
      watchers?.[0]({ fraction: done / Math.max(1, points.length), pending: [], label });
    };
    show();
    return runPoints(service, plan, {
      ...options,
      onPoint: (result, runs) => {
        const point = { ...result, inputs: fingerprints.ofPoint(runs) };
        const changed = fingerprints.changedFile();
        if (changed) throw new Error(`${changed} changed while the sweep ran. Run it again.`);
        try {
          appendFileSync(file, pointLine(results.header, point));
        } catch (error) {
          throw new Error(`cannot write ${output}: ${causeOfWriteFault(error)}.`, { cause: error });
        }
        results.points.set(point.point, point);
        done++;
        show();
      },
    });
  }).finally(() => closeSync(file));
}
