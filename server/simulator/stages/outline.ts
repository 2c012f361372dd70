import type { StagedMapping } from '../../../language/model/design.js';
import type { Outline } from '../../../language/model/outline.js';
import type { WholeMapping } from '../../../language/model/preview.js';
import { outlineOf, staticEnergyOf } from '../inspect/outline.js';
import { Nest } from '../nest.js';
import type { StagedCounts } from './counts.js';
import { summarizeStages } from './summary.js';

/** What pictures of the whole mapping need, apart from the chart. */
export function wholeOutlineOf(mapping: StagedMapping, counts: StagedCounts): Omit<WholeMapping, 'chart'> {
  const result = summarizeStages(mapping, counts);
  const stages = mapping.stages.map(({ name, mapping: alone, source }, stage) => {
    const { endLine, endColumn } = Nest.of(alone).run.source;
    return { name, outline: outlineOf(alone, counts.stages[stage]), source: { ...source, endLine, endColumn } };
  });
  const dynamic = new Map<string, Outline['energy'][number]>();
  for (const entry of stages.flatMap(({ outline }) => outline.energy).filter(({ isStatic }) => !isStatic)) {
    const key = JSON.stringify([entry.part, entry.tensor]);
    dynamic.set(key, { ...entry, pj: entry.pj + (dynamic.get(key)?.pj ?? 0) });
  }
  const unitsFirst = [...dynamic.values()].sort((a, b) => Number('tensor' in a) - Number('tensor' in b));
  const used = stages.flatMap(({ outline }) => outline.tensors);
  return {
    result,
    stages,
    indices: mapping.workload.indices,
    tensors: mapping.workload.tensors.flatMap(({ name }) => used.find((tensor) => tensor.name === name) ?? []),
    energy: [...unitsFirst, ...staticEnergyOf(mapping.architecture, result.cycles)],
  };
}
