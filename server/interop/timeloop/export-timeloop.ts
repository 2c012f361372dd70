import { Document, isScalar, isSeq, visit } from 'yaml';
import { formatList } from '../../../language/format.js';
import type { AnyMapping, Mapping } from '../../../language/model/design.js';
import { isStaged } from '../../../language/model/stages.js';
import { accessesTo } from '../../../language/model/workload.js';
import { Identifiers } from '../import/source-text.js';
import { FlatNest, inexpressible, type FlatKeep } from './export/flat-nest.js';
import { Hierarchy } from './export/hierarchy.js';
import { TestExporter } from './export/optimizations.js';
import { exportProblem } from './export/problem.js';
import { isSameLayout, levelsOf, ranksOf } from './export/ranks.js';
import { bitsOf, datawidthOf, sectionsOf, type Exported } from './export/sections.js';
import { formatLevelsOf, spansOf } from './plan/formats.js';
import { hoisted } from './plan/hoist.js';
import { extentIn } from './plan/nest.js';
import { readSpec } from './read/spec.js';
import { boxOf, representationOf, type Keep, type Spec } from './spec.js';
import { sectionsOfText } from './yaml/files.js';
import { Notes } from './yaml/node.js';

/** One input for `timeloop-model`. Throws an Error that names what Timeloop cannot express. */
export function exportTimeloop(given: AnyMapping): { text: string; notes: string[] } {
  if (isStaged(given)) inexpressible('stages', given.source, 'It maps one product at a time.');
  const notes: string[] = [];
  const mapping = withAllKept(given, notes);
  const problem = exportProblem(mapping, notes);
  const nest = new FlatNest(mapping);
  const { levels, mesh: unitMesh } = new Hierarchy(mapping, nest);
  const tests = new TestExporter(mapping, nest.tests, levels);
  const unit = mapping.architecture.units[nest.unit];
  const exported: Exported = {
    mapping,
    problem,
    levels,
    unit,
    unitMesh,
    optimizations: tests.optimizations(problem),
    ranks: new Map(),
  };

  // Reading the result back tells what Timeloop's rules make of it.
  const imported = readBack(exported);
  tests.check(imported);
  addFormats(exported, imported, notes);
  noteDifferences(exported, notes);
  if (nest.tests.some(({ kind }) => kind === 'skip')) noteDrift(exported, imported, nest, notes);
  return { text: textOf(exported), notes };
}

/** Timeloop needs a level for every tensor. */
function withAllKept(mapping: Mapping, notes: string[]): Mapping {
  const { workload, architecture, body, source } = mapping;
  const { keeps } = new FlatNest(mapping);
  const unkept = [...new Set([...workload.factors, workload.output].map(({ tensor }) => tensor))].filter(
    (tensor) => !keeps.some((keep) => keep.tensor === tensor),
  );
  if (unkept.length === 0) return mapping;
  const name = new Identifiers([...architecture.memories, ...architecture.units].map((part) => part.name)).fresh(
    'Backing',
  );
  const names = formatList(unkept.map((tensor) => workload.tensors[tensor].name));
  notes.push(`No memory keeps ${names}, so a level ${name} is added, which is unlimited and free.`);
  const tiles = unkept.map((tensor) => ({ tensor, format: { name: 'dense', args: {} } }));
  return {
    ...mapping,
    architecture: {
      ...architecture,
      memories: [...architecture.memories, { name, axes: [], readPjPerBit: 0, writePjPerBit: 0, source }],
    },
    body: {
      ...body,
      statements: [{ kind: 'keep', memory: architecture.memories.length, tiles, source }, ...body.statements],
    },
  };
}

function textOf(exported: Exported): string {
  const document = new Document(sectionsOf(exported), { aliasDuplicateObjects: false, version: '1.1' });
  const isNested = (node: unknown): boolean => isScalar(node) || (isSeq(node) && node.items.every(isNested));
  visit(document, { Seq: (_, list) => void (list.flow = isNested(list)) });
  document.commentBefore = ` The mapping ${exported.mapping.name}, exported by Lacuna as an input for timeloop-model.`;
  return document.toString({ flowCollectionPadding: false, lineWidth: 120, directives: false });
}

function readBack(exported: Exported): Spec {
  const notes = new Notes();
  return readSpec(sectionsOfText(textOf(exported), 'export', notes), notes);
}

/** From the inside, as the innermost ranks of a format repeat those of the next level in. */
function addFormats(exported: Exported, plain: Spec, notes: string[]): void {
  const { mapping, problem, ranks } = exported;
  for (const { name, keeps } of exported.levels.toReversed()) {
    for (const keep of keeps) {
      const levels = levelsOf(mapping, keep);
      if (levels.length === 0) continue;
      const tensor = mapping.workload.tensors[keep.tensor].name;
      const within = ({ nest }: Spec): Keep =>
        nest.keeps.filter(({ level, dataSpace }) => level.name === name && dataSpace.name === tensor)[0];
      const tile = boxOf(within(plain).dataSpace, (dimension) =>
        extentIn(plain.nest.loops.slice(keep.depth), dimension),
      );
      let spare = 0;
      let spec: Spec;
      do {
        ranks.set(keep, ranksOf(levels, lettersOf(exported, keep, problem.letters), tile, spare++));
        spec = readBack(exported);
      } while (isShort(spec, within(spec)));
      if (isSameLayout(keep, levels, formatLevelsOf(spec, within(spec), new Notes()), tile)) continue;
      notes.push(`Timeloop's ranks follow the loops, so the metadata of ${tensor} in ${name} takes other bits there.`);
    }
  }
}

function lettersOf({ mapping }: Exported, { tensor }: FlatKeep, letters: string[]): string[][] {
  return accessesTo(mapping.workload, tensor)[0].subscripts.map(({ terms }) =>
    terms.map(({ index }) => letters[index]),
  );
}

function isShort(spec: Spec, keep: Keep): boolean {
  const representation = representationOf(spec.sparsity, keep);
  return representation !== undefined && spansOf(spec, keep, representation).isShort;
}

function noteDifferences({ mapping, levels, unit, optimizations, ranks }: Exported, notes: string[]): void {
  const { memories, units } = mapping.architecture;
  const idle = [...memories, ...units].filter((part) => part !== unit && !levels.some(({ memory }) => memory === part));
  for (const { name } of idle) notes.push(`${name} is left out, as the mapping does not use it.`);
  for (const level of levels) {
    const { name, keeps, memory } = level;
    const bits = datawidthOf(mapping, level);
    if (keeps.some((keep) => bitsOf(mapping, keep) !== bits)) {
      notes.push(`A level has one word width, so Timeloop sizes and prices all words of ${name} as ${bits} bits.`);
    }
    if (memory?.sizeBits && keeps.some((keep) => ranks.has(keep))) {
      notes.push(`Timeloop stores metadata apart, so ${name} gets its whole size for data, and again for metadata.`);
    }
  }
  if (optimizations.actions.some(({ type }) => type === 'gating')) {
    notes.push('Timeloop gives no cycles to the products that a level gates, so its run will be shorter.');
  }
}

/** Ours drift apart in any loop that skips, and then share no transfers. */
function noteDrift(exported: Exported, imported: Spec, { alteredLoop }: FlatNest, notes: string[]): void {
  const lifted = hoisted(imported).keeps;
  const moved = imported.nest.keeps.filter(({ level, depth }) =>
    lifted.some((keep) => keep.level === level && keep.depth < depth),
  );
  for (const name of new Set(moved.map(({ level }) => level.name))) {
    exported.pinsKeeps = true;
    notes.push(`Timeloop's PEs stay in step, so they may share transfers of ${name} that ours make one by one.`);
  }
  if (alteredLoop)
    notes.push(`The loop on line ${alteredLoop.line} loses a cut of one piece, so its PEs may share more transfers.`);
}
