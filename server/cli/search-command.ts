import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { readFileSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { compileText } from '../../language/compile.js';
import { formatList } from '../../language/format.js';
import { createLacunaServices, type LacunaServices } from '../../language/lacuna-module.js';
import type { Design } from '../../language/model/design.js';
import type { Diagnostic } from '../../language/model/source.js';
import { decodeText } from '../../language/text.js';
import { nodeTensorFiles } from '../interop/tensor-files.js';
import { completeFile, meansWinners } from '../search/mapper/complete-file.js';
import { describeFigures } from '../search/mapper/describe.js';
import type { Terms } from '../search/mapper/mapper.js';
import { SearchWorkers } from '../search/mapper/search-workers.js';
import { openSubjectsOf, search, type SearchOutcome, type Subject } from '../search/mapper/search.js';
import { Writer } from '../search/mapper/source-text.js';
import { diagnosticLines } from './diagnostic-text.js';
import { exitCodes, UsageError } from './exit-codes.js';
import { findFile } from './find-files.js';
import { NewFiles } from './new-files.js';
import { ProgressBar } from './progress-bar.js';
import { searchJson, searchReport } from './search-report.js';
import { harmless, paragraphs, print } from './terminal-text.js';

export interface SearchOptions extends Omit<Terms, 'stop'> {
  output?: string;
  mapping?: string;
  threads?: number;
  force?: boolean;
  json?: boolean;
}

const DEFAULT_SECONDS = 10;
const INTERRUPTED = 130;

export async function searchFile(path: string, options: SearchOptions): Promise<number> {
  const uri = URI.file(findFile(path));
  const output = options.output === undefined ? undefined : resolve(options.output);
  if (output && extname(output).toLowerCase() !== '.lac') throw new UsageError('the output must be a .lac file.');
  const files = new NewFiles([uri.fsPath], options.force ?? false);
  if (output) files.checkFree(output);

  const workers = new SearchWorkers(new URL('./worker.js', import.meta.url), options.threads);
  const stop = new AbortController();
  const interrupt = (): void => stop.abort();
  try {
    const { Lacuna } = createLacunaServices(NodeFileSystem, nodeTensorFiles);
    const text = decodeText(readFileSync(uri.fsPath));
    const { design, diagnostics } = await compileText(Lacuna, text, uri);
    const lexer = Lacuna.parser.Lexer;
    const documents = Lacuna.shared.workspace.LangiumDocuments;
    const writer = new Writer(lexer, (file) => documents.getDocument(URI.parse(file))?.textDocument.getText() ?? '');
    const finish = (outcomes: SearchOutcome[], errors: Diagnostic[], written?: string): number => {
      const report = { outcomes, writer, objective: options.objective, written };
      if (options.json) process.stdout.write(searchJson(report, errors));
      else {
        print(process.stdout, paragraphs([...searchReport(report), written ? [harmless(`Wrote ${written}`)] : []]));
        print(process.stderr, diagnosticLines({ mappings: [], networks: [], expectations: [], diagnostics: errors }));
      }
      return errors.length > 0 ? exitCodes.failed : stop.signal.aborted ? INTERRUPTED : exitCodes.fine;
    };
    const errors = diagnostics.filter(({ severity, code }) => severity === 'error' && code !== 'needs-search');
    if (errors.length > 0) return finish([], errors);

    const subjects = chosenOf(design, options.mapping);
    process.once('SIGINT', interrupt);
    const outcomes = await watchSearch(subjects, workers, { ...options, stop: stop.signal });
    const faults = outcomes.flatMap(({ fault }) => fault ?? []);
    if (faults.length > 0 || !output) return finish(outcomes, faults);

    const complete = completeFile({ uri, text }, output, outcomes, { writer, lexer });
    await checkWritten(Lacuna, complete, output, outcomes);
    files.draft(output, complete);
    files.commit();
    return finish(outcomes, [], options.output);
  } catch (error) {
    if (stop.signal.aborted && error === stop.signal.reason) return INTERRUPTED;
    throw error;
  } finally {
    process.off('SIGINT', interrupt);
    files.discard();
    await workers.dispose();
  }
}

function chosenOf(design: Design, name: string | undefined): Subject[] {
  const all = [...(design.open?.mappings ?? []), ...(design.open?.networks ?? [])];
  if (all.length === 0) throw new UsageError("no mapping of this file has a hole. Leave a choice open, as in 'by ?'.");
  if (name === undefined) return openSubjectsOf(design);
  const chosen = all.filter((subject) => subject.name === name);
  if (chosen.length > 0) return chosen;
  throw new UsageError(`there is no open mapping ${name}. The file has ${formatList(all.map((each) => each.name))}.`);
}

async function watchSearch(subjects: Subject[], workers: SearchWorkers, given: Terms): Promise<SearchOutcome[]> {
  const terms = { ...given, seconds: given.seconds ?? (given.trials === undefined ? DEFAULT_SECONDS : undefined) };
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return search(subjects, workers, terms);
  const bar = new ProgressBar(process.stderr);
  return search(subjects, workers, terms, ({ fraction, name, best }) => {
    const label = best ? `${name}: ${describeFigures(best, terms.objective)}` : name;
    bar.update({ fraction, pending: [], label });
  }).finally(() => bar.erase());
}

async function checkWritten(
  services: LacunaServices,
  text: string,
  output: string,
  outcomes: SearchOutcome[],
): Promise<void> {
  const { design, diagnostics } = await compileText(services, text, URI.file(output));
  if (meansWinners(design, outcomes)) return;
  const error = diagnostics.find(({ severity }) => severity === 'error');
  const cause = error ? `would have an error: ${error.message}` : 'would not mean what was costed.';
  throw new Error(`nothing was written, as the file ${cause} Without -o, the winners are printed.`);
}
