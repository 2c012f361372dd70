import { TextDocument, type Lexer } from 'langium';
import type { CancellationToken, TextEdit } from 'vscode-languageserver';
import { countOf } from '../evaluation/describe.js';
import { describeBound, describeFigures, describeGap } from '../search/mapper/describe.js';
import { totalOf } from '../search/mapper/objective.js';
import { SearchWorkers } from '../search/mapper/search-workers.js';
import { search, type SearchOutcome } from '../search/mapper/search.js';
import { Writer } from '../search/mapper/source-text.js';
import { sum } from '../simulator/totals.js';
import type { SearchAnswer, SearchChoice, SearchRequest, SearchStatus } from './search-protocol.js';
import type { Snapshots } from './snapshots.js';

const MOST_CHOICES = 5;

/** Searches a mapping as the editor has it. Cancelling ends the search with the best so far. */
export async function searchInEditor(
  { uri, name, objective, seconds, threads }: SearchRequest,
  tools: { lexer: Lexer; snapshots: Snapshots; report(status: SearchStatus): void },
  token: CancellationToken,
): Promise<SearchAnswer> {
  const { design, text } = await tools.snapshots.take(uri);
  const subject = [...(design.open?.mappings ?? []), ...(design.open?.networks ?? [])].find(
    (each) => each.name === name,
  );
  if (!subject) return { fault: `${name} has no holes, or has an error.` };
  const texts = new Map([[subject.source.file, text]]);
  for (const { mapping } of 'layers' in subject ? subject.layers : []) {
    if (!texts.has(mapping.source.file))
      texts.set(mapping.source.file, await tools.snapshots.read(mapping.source.file));
  }

  const workers = new SearchWorkers(new URL('./worker.js', import.meta.url), threads);
  const stop = new AbortController();
  if (token.isCancellationRequested) stop.abort();
  const listener = token.onCancellationRequested(() => stop.abort());
  try {
    const terms = { objective, seconds, seed: 0, stop: stop.signal };
    const [outcome] = await search([subject], workers, terms, ({ fraction, name: part, best }) => {
      const message = best ? `${describeFigures(best, objective)} so far` : 'nothing fits so far';
      tools.report({ uri, name, fraction, message: part === name ? message : `${part}: ${message}` });
    });
    if (outcome.fault) return { fault: outcome.fault.message };
    const writer = (): Writer => new Writer(tools.lexer, (file) => texts.get(file) ?? text);
    return { text, summary: summaryOf(outcome, objective), choices: choicesOf(outcome, objective, writer, text) };
  } catch (error) {
    if (error === stop.signal.reason) return { fault: 'The search was cancelled before it had a result.' };
    throw error;
  } finally {
    listener.dispose();
    await workers.dispose();
  }
}

function summaryOf({ found }: SearchOutcome, objective: SearchRequest['objective']): string {
  const tried = countOf(sum(found.map(({ estimated }) => estimated)), 'candidate');
  if (found[0].layers.length > 0) return `${tried} tried, for ${countOf(found.length, 'shape')} of layer`;
  return `${tried} tried. Bound: ${describeBound(found[0], objective)}`;
}

/** A network's layers have their runners-up each, so it is offered whole. */
function choicesOf(
  outcome: SearchOutcome,
  objective: SearchRequest['objective'],
  writer: () => Writer,
  text: string,
): SearchChoice[] {
  const document = TextDocument.create('', 'lacuna', 0, text);
  const editsOf = (place: number): TextEdit[] =>
    writer()
      .splicesFor(outcome, place)
      .map(({ from, to, text: newText }) => ({
        range: { start: document.positionAt(from), end: document.positionAt(to) },
        newText,
      }));
  const [{ space, layers, finalists }] = outcome.found;
  if (layers.length > 0) {
    const winners = outcome.found.map((each) => each.finalists[0]);
    const total = totalOf(winners);
    const detail = `Adds ${countOf(winners.length, 'mapping')}, one for each shape of layer`;
    return [
      {
        label: describeFigures(total, objective),
        description: 'in the layers that were open',
        detail,
        edits: editsOf(0),
      },
    ];
  }
  const offered = finalists.slice(0, MOST_CHOICES);
  const outlines = offered.map(({ candidate }) => loopsAndKeepsIn(writer().mappingText(space, candidate)));
  const isTelling = (step: string): boolean => !step.startsWith('keep') || outlines.some((all) => !all.includes(step));
  return offered.map((finalist, place) => ({
    label: describeFigures(finalist, objective),
    description: place === 0 ? 'best' : describeGap(finalist, finalists[0], objective),
    detail: outlines[place].filter(isTelling).join(' › '),
    edits: editsOf(place),
  }));
}

function loopsAndKeepsIn(text: string): string[] {
  const code = text.replace(/\/\/.*|\/\*[^]*?\*\//g, '').replace(/\s+/g, ' ');
  return [...code.matchAll(/\b(?:(?:for|parallel) [^{]*(?= \{)|keep .*? in \w+)/g)].map(([step]) => step);
}
