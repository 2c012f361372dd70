import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { compileFile } from '../../language/compile.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import type { Design } from '../../language/model/design.js';
import type { EvaluationService } from '../evaluation/evaluation-service.js';
import { distinctDiagnostics, type Outcome } from '../evaluation/outcomes.js';
import { Context } from '../explain/context.js';
import { explainLine, explainToken, tokenAt } from '../explain/explain-at.js';
import type { Explanation } from '../explain/explanation.js';
import { sentencesOf } from '../explain/render.js';
import { nodeTensorFiles } from '../interop/tensor-files.js';
import type { CheckOptions } from './commands.js';
import { diagnosticLines } from './diagnostic-text.js';
import { exitCodes, UsageError } from './exit-codes.js';
import { findFile } from './find-files.js';
import { indent, paragraphs, print, table } from './terminal-text.js';
import { watchRun } from './watch-run.js';

const WIDTH = 116;

/** Prints what a hover shows. It costs only what the explanation needs. */
export async function explain(service: EvaluationService, place: string, options: CheckOptions): Promise<number> {
  const { path, line, column } = parsePlace(place);
  const uri = URI.file(findFile(path));
  const { shared, Lacuna } = createLacunaServices(NodeFileSystem, nodeTensorFiles);
  const { design, diagnostics } = await compileFile(Lacuna, uri);
  const document = await shared.workspace.LangiumDocuments.getOrCreateDocument(uri);
  const explainWith = (context: Context): Explanation[] =>
    column === undefined ? explainLine(context, line - 1) : explainColumn(context, line - 1, column - 1);

  const draft = new Context(Lacuna, document, design, []);
  const isExplained = explainWith(draft).length > 0;
  const { threads, timeLimit: timeLimitMinutes } = options;
  const evaluation = await watchRun(service, onlyOf(draft), { threads, timeLimitMinutes });
  const errors = distinctDiagnostics([...diagnostics, ...evaluation.diagnostics]).filter(
    (error) => error.severity === 'error' && !(error.code === 'expectation' && evaluation.diagnostics.includes(error)),
  );
  // In a file with errors, those may be why there is nothing.
  if (!isExplained && errors.length === 0) throw new UsageError(`there is nothing to explain at ${place}.`);
  const outcomes: Outcome[] = [...evaluation.mappings, ...evaluation.networks];
  print(
    process.stdout,
    paragraphs(explainWith(new Context(Lacuna, document, design, outcomes, evaluation.expectations)).map(plainLines)),
  );
  const messages = diagnosticLines({ ...evaluation, diagnostics: errors });
  print(process.stderr, isExplained && errors.length > 0 ? ['', ...messages] : messages);
  return errors.length > 0 ? exitCodes.failed : exitCodes.fine;
}

function parsePlace(place: string): { path: string; line: number; column?: number } {
  const [, path, line, column] = /^(.+?):([1-9]\d*)(?::([1-9]\d*))?$/s.exec(place) ?? [];
  if (!path) throw new UsageError(`${place} names no line. Write FILE:LINE or FILE:LINE:COLUMN, counting from 1.`);
  return { path, line: Number(line), ...(column && { column: Number(column) }) };
}

function explainColumn(context: Context, line: number, character: number): Explanation[] {
  const token = tokenAt(context, context.document.textDocument.offsetAt({ line, character }));
  const explanation = token?.range.start.line === line ? explainToken(context, token) : undefined;
  return explanation ? [explanation] : [];
}

function onlyOf({ asked, askedExpectations }: Context): Design {
  const mappings = [...asked].filter((subject) => 'body' in subject);
  const networks = [...asked].filter((subject) => 'layers' in subject);
  return { mappings, networks, importedMappings: [], importedNetworks: [], expectations: [...askedExpectations] };
}

function plainLines({ title, meaning, sections }: Explanation): string[] {
  const body = sections.map(({ heading, lines, table: cells }) => [
    ...(heading ? wrap(heading) : []),
    ...(cells ? indent(table(cells.alignment, cells.rows)) : []),
    ...sentencesOf(lines).flatMap((sentence) => wrap(sentence).map((row, place) => (place ? '  ' : '- ') + row)),
  ]);
  return [title, ...indent(paragraphs([meaning.flatMap(wrap), ...body]))];
}

function wrap(text: string): string[] {
  const rows: string[] = [];
  for (const word of text.split(' ')) {
    const last = rows.at(-1);
    if (last !== undefined && last.length + word.length < WIDTH) rows[rows.length - 1] = `${last} ${word}`;
    else rows.push(word);
  }
  return rows;
}
