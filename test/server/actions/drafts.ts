import { URI } from 'langium';
import type { Design } from '../../../language/model/design.js';
import { Search, type Question } from '../../../server/actions/advice/search.js';
import type { Simulator } from '../../../server/actions/advice/trials.js';
import { Drafts } from '../../../server/actions/drafts.js';
import { isStatement } from '../../../server/actions/syntax.js';
import { costWarnings } from '../../../server/evaluation/cost-warnings.js';
import { capacityErrors, makeTensor, simulate, summarize } from '../../../server/simulator/index.js';
import { interpretStages } from '../../../server/simulator/stages/reference.js';
import { interpret } from '../../../server/simulator/reference/index.js';
import { compile, mainUri, services, tensorFiles } from '../../language/check.js';

type Mapping = Design['mappings'][number];

export async function draftsOf(text: string) {
  await compile(text);
  return new Drafts(services, tensorFiles, services.shared.workspace.LangiumDocuments.getDocument(mainUri)!);
}

function outcomeOf(mapping: Mapping, count: typeof simulate) {
  const tensors = mapping.workload.tensors.map((tensor) => makeTensor(tensor, () => undefined as never));
  const counts = count(mapping, tensors);
  const result = summarize(mapping, counts);
  return { mapping, result, diagnostics: [...capacityErrors(mapping, counts), ...costWarnings(result, 0.05)] };
}

/** The engine on this thread, for mappings alone. */
export const simulator: Simulator = {
  async evaluate(design) {
    const mappings = design.mappings.map((mapping) => outcomeOf(mapping, simulate));
    return { mappings, networks: [], expectations: [], diagnostics: [] };
  },
};

/** What the reference interpreter makes of a text, compiled afresh under another name. */
export async function reference(text: string, place = 0) {
  const { design, diagnostics } = await compile(text, URI.file('/project/rewritten.lac'));
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) throw new Error(`${errors[0].message}\n${text}`);
  return outcomeOf(design.mappings.at(place)!, (mapping, tensors) =>
    'stages' in mapping ? interpretStages(mapping, tensors) : interpret(mapping, tensors),
  );
}

/** A search for each diagnostic of the first mapping, started when it is called. */
export async function searchesOf(text: string, terms: { simulator?: Simulator; seconds?: number } = {}) {
  const drafts = await draftsOf(text);
  const { mappings: outcomes } = await simulator.evaluate(drafts.analysis.design);
  const [subject] = outcomes;
  const searches = subject.diagnostics.map(({ code, source }) => {
    const statement = drafts.nodeAt(source, isStatement)!;
    const question: Question = { subject, statement, kind: code === 'capacity' ? code : 'loss' };
    const signal = new AbortController().signal;
    return { code, start: () => new Search(question, { drafts, simulator, outcomes, signal, seconds: 600, ...terms }) };
  });
  return { before: subject.result!, searches };
}

/** The cycles that a title promises. */
export function promised(title: string) {
  return Number(/([\d,]+) cycles?/.exec(title)![1].replaceAll(',', ''));
}
