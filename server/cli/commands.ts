import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { compileFile, type Compilation } from '../../language/compile.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import { nearestName } from '../../language/nearest.js';
import type { EvaluationService } from '../evaluation/evaluation-service.js';
import { leavesRead } from '../evaluation/expectations.js';
import { distinctDiagnostics, type Evaluation } from '../evaluation/outcomes.js';
import { nodeTensorFiles } from '../interop/tensor-files.js';
import { diagnosticLines } from './diagnostic-text.js';
import { exitCodes, UsageError } from './exit-codes.js';
import { findFile, findFiles } from './find-files.js';
import { jsonReport } from './json-report.js';
import { runReport } from './run-report.js';
import { checkSummary, differenceLines, hasErrors } from './summary.js';
import { paragraphs, print } from './terminal-text.js';
import { watchRun, watchRuns } from './watch-run.js';

export interface CheckOptions {
  json?: boolean;
  threads?: number;
  /** In minutes. */
  timeLimit?: number;
}

export interface RunOptions extends CheckOptions {
  mapping?: string;
  estimate?: boolean;
}

export async function run(service: EvaluationService, path: string, options: RunOptions): Promise<number> {
  const evaluation = await evaluate(service, await compileChosen(path, options.mapping), options);
  if (options.json) process.stdout.write(jsonReport(evaluation));
  else {
    const report = runReport(path, evaluation);
    const diagnostics = diagnosticLines(evaluation);
    print(process.stdout, report);
    print(process.stderr, report.length > 0 && diagnostics.length > 0 ? ['', ...diagnostics] : diagnostics);
  }
  return exitCodeOf(evaluation);
}

export async function check(service: EvaluationService, paths: string[], options: CheckOptions): Promise<number> {
  const files = findFiles(paths);
  const all = await evaluateFiles(service, files, options);
  if (options.json) process.stdout.write(jsonReport(all));
  else {
    const diagnostics = diagnosticLines(all);
    print(process.stderr, diagnostics.length > 0 ? [...diagnostics, ''] : []);
    print(process.stdout, paragraphs([differenceLines(all.expectations), [checkSummary(files.length, all)]]));
  }
  return exitCodeOf(all);
}

/** All files side by side, so that threads wait neither for the parser nor for the last mapping of a file. */
export async function evaluateFiles(
  service: EvaluationService,
  files: string[],
  options: CheckOptions,
): Promise<Evaluation> {
  const compile = createCompiler();
  const terms = { threads: options.threads, timeLimitMinutes: options.timeLimit, party: files };
  const evaluations = await watchRuns(files.length, async (watchers) => {
    const started: Promise<Evaluation>[] = [];
    for (const [place, file] of files.entries()) {
      const { design, diagnostics } = await compile(file);
      started.push(
        service.evaluate(design, { ...terms, onProgress: watchers?.[place] }).then((evaluation) => {
          watchers?.[place]({ fraction: 1, pending: [] });
          return withDiagnostics(evaluation, diagnostics);
        }),
      );
    }
    return Promise.all(started);
  });
  return {
    mappings: evaluations.flatMap(({ mappings }) => mappings),
    networks: evaluations.flatMap(({ networks }) => networks),
    expectations: evaluations.flatMap(({ expectations }) => expectations),
    diagnostics: distinctDiagnostics(evaluations.flatMap(({ diagnostics }) => diagnostics)),
  };
}

/** The whole file, or just the mapping or `cost` of that name. */
export async function compileChosen(path: string, name: string | undefined): Promise<Compilation> {
  const compiled = await createCompiler()(findFile(path));
  return name === undefined ? compiled : selectMapping(compiled, name);
}

function createCompiler(): (path: string) => Promise<Compilation> {
  const { Lacuna } = createLacunaServices(NodeFileSystem, nodeTensorFiles);
  return (path) => compileFile(Lacuna, URI.file(path)).catch((error: Error) => unreadable(path, error));
}

/** A file that cannot be read is an error like any other, so the rest are still checked. */
function unreadable(path: string, error: NodeJS.ErrnoException): Compilation {
  const causes: Record<string, string> = { EACCES: 'permission is denied', ENOENT: 'it is not there' };
  const message = `Cannot read this file: ${causes[error.code ?? ''] ?? error.message}.`;
  const source = { file: URI.file(path).toString(), line: 1, column: 1, endLine: 1, endColumn: 1 };
  return {
    design: { mappings: [], importedMappings: [], networks: [], importedNetworks: [], expectations: [] },
    diagnostics: [{ severity: 'error', code: 'unreadable', message, source }],
  };
}

/** The evaluation, with the diagnostics of the text among its own, in the order of the source. */
export async function evaluate(
  service: EvaluationService,
  { design, diagnostics }: Compilation,
  { threads, timeLimit, estimate }: RunOptions,
): Promise<Evaluation> {
  const evaluation = await watchRun(service, design, {
    threads,
    timeLimitMinutes: timeLimit,
    stopAtEstimate: estimate,
  });
  return withDiagnostics(evaluation, diagnostics);
}

function withDiagnostics(evaluation: Evaluation, diagnostics: Compilation['diagnostics']): Evaluation {
  const all = distinctDiagnostics([...diagnostics, ...evaluation.diagnostics]).sort(
    ({ source: a }, { source: b }) =>
      Number(a.file > b.file) - Number(a.file < b.file) || a.line - b.line || a.column - b.column,
  );
  return { ...evaluation, diagnostics: all };
}

/** Keeps one mapping or network, and the expectations that read no other. */
function selectMapping({ design, diagnostics }: Compilation, name: string): Compilation {
  const mappings = design.mappings.filter((mapping) => mapping.name === name);
  const networks = design.networks.filter((network) => network.name === name);
  const isFound = mappings.length + networks.length > 0;
  // In a file with errors the mapping may be there but broken, and then the errors are the answer.
  if (!isFound && !hasErrors(diagnostics)) {
    const { mappings = [], networks = [], variants = [] } = design.open ?? {};
    if ([...mappings, ...networks].some((each) => each.name === name) || variants.includes(name)) {
      throw new UsageError(`${name} has no figures until 'lacuna search' fills the holes.`);
    }
    const names = [...design.mappings, ...design.networks].map((each) => each.name);
    const nearest = nearestName(name, names);
    const suggestion = nearest === undefined ? '' : ` Did you mean ${nearest}?`;
    throw new UsageError(`there is no mapping ${name}.${suggestion} The file has ${names.join(', ') || 'none'}.`);
  }
  const expectations = design.expectations.filter((expectation) =>
    leavesRead(expectation).every(({ mapping }) => mapping === name && isFound),
  );
  const chosen = { mappings, importedMappings: [], networks, importedNetworks: [], expectations };
  return { design: { ...design, ...chosen }, diagnostics };
}

export function exitCodeOf({ diagnostics }: Evaluation): number {
  return hasErrors(diagnostics) ? exitCodes.failed : exitCodes.fine;
}
