import { limits } from '../../simulator/limits.js';
import type { Imported, ImportRequest } from '../import/importer.js';
import { checkCapacities } from './plan/capacity.js';
import { hoisted } from './plan/hoist.js';
import { readSpec } from './read/spec.js';
import { representationOf } from './spec.js';
import { architectureLines } from './write/architecture.js';
import { mappingLines } from './write/mapping.js';
import { Names } from './write/names.js';
import { openMappingLines } from './write/open-mapping.js';
import { workloadLines } from './write/workload.js';
import { readSections } from './yaml/files.js';
import { Notes, excerpt, refuse } from './yaml/node.js';

/** Reads the files, or folders of files, that together make one input of Timeloop or Sparseloop. */
export function importTimeloop({ inputs }: ImportRequest): Imported {
  const notes = new Notes();
  const given = readSpec(readSections(inputs, notes), notes);
  const spec = { ...given, nest: hoisted(given) };
  const { machine, sparsity, nest } = spec;
  if (nest.loops.length > limits.loops) refuse(machine.place, `The mapping has more than ${limits.loops} loops.`);
  checkCapacities(spec, notes);
  for (const each of sparsity.representations) {
    if (nest.keeps.some((keep) => representationOf(sparsity, keep) === each)) continue;
    notes.add(
      each.place,
      `${excerpt(each.level.name)} does not keep ${excerpt(each.dataSpace.name)}, so this has no effect.`,
    );
  }
  const names = new Names(spec, notes);
  const declarations = [
    workloadLines(spec, names, notes),
    architectureLines(spec, names),
    ...(spec.open ? [openMappingLines(spec, spec.open, names)] : []),
    mappingLines(spec, names, notes),
  ];
  return { text: declarations.map((lines) => `${lines.join('\n')}\n`).join('\n'), notes: notes.list() };
}
