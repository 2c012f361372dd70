import { expect } from 'vitest';
import type { Terms, Workers } from '../../../../server/search/mapper/mapper.js';
import { openSubjectsOf, search } from '../../../../server/search/mapper/search.js';
import { Writer } from '../../../../server/search/mapper/source-text.js';
import { doTask, type Task } from '../../../../server/search/mapper/tasks.js';
import { makeTensor } from '../../../../server/simulator/index.js';
import { lower, services } from '../../../language/check.js';

export const writerOf = (text: string) => new Writer(services.parser.Lexer, () => text);

export const workers: Workers = {
  threads: 1,
  perform: async (mapping, kind, order) => {
    const data = mapping.workload.tensors.map((tensor) => makeTensor(tensor, () => expect.unreachable()));
    return doTask(mapping, { kind, order } as Task, data, { now: () => 0, checkpoint() {} }) as never;
  },
};

export async function searched(text: string, terms: Partial<Terms> = {}) {
  const subjects = openSubjectsOf(await lower(text));
  const [outcome] = await search(subjects, workers, { objective: 'edp', seed: 0, trials: 20_000, ...terms });
  return outcome;
}
