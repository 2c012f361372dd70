import type * as ast from '../../language/generated/ast.js';
import type { AnyMapping, Mapping } from '../../language/model/design.js';
import { isStaged } from '../../language/model/stages.js';
import { Nest } from '../simulator/nest.js';
import type { Context } from './context.js';
import { usesLine } from './derive/clauses.js';
import { instancesLine, memorySection, sharedMemorySection } from './derive/memory.js';
import { axisLine, axisLosses, indexLines, journeySection, shapeLines } from './derive/parts.js';
import { inEachCostedNest, inEachNest, stageSumLine } from './derive/stages.js';
import { unitLines } from './derive/statements.js';
import { mappingSections, unitEnergyLine } from './derive/totals.js';
import { upkeepLines } from './derive/upkeep.js';
import type { AnyCosted, Costed, Section } from './explanation.js';

/** A `let` is one if it defines a tensor. */
export type Member = ast.Tensor | ast.Let | ast.Index | ast.Compute | ast.Axis | ast.Memory | ast.Unit;

/** What a member of a workload or an architecture is in one mapping. */
export function sectionsIn(context: Context, member: Member, mapping: AnyMapping): Section[] {
  const { workload, architecture } = mapping;
  const placeIn = (all: { name: string }[]): number => all.findIndex(({ name }) => name === member.name);
  const figures = (derive: (costed: Costed) => Section[]): Section[] =>
    context.figures(mapping, (costed) => inEachCostedNest(costed, derive));
  switch (member.$type) {
    case 'Tensor':
    case 'Let': {
      const tensor = placeIn(workload.tensors);
      if (tensor < 0) return [];
      const isShown = (nest: Mapping): boolean => nest === mapping || Nest.of(nest).accessesOf(tensor).length > 0;
      const journey = figures((costed) => (isShown(costed.mapping) ? [journeySection(costed, tensor)] : []));
      return [{ lines: shapeLines(mapping, tensor) }, ...journey];
    }
    case 'Index': {
      const index = placeIn(workload.indices);
      const isShown = (nest: Mapping): boolean =>
        nest.workload.tensors.some((_, tensor) => Nest.of(nest).indicesOf(tensor).includes(index));
      return inEachNest(mapping, (nest) => (isShown(nest) ? [{ lines: indexLines(nest, index) }] : []));
    }
    case 'Compute': {
      const stage = isStaged(mapping) ? mapping.stages.at(placeIn(mapping.stages)) : undefined;
      if (stage?.name !== member.name) return [];
      return figures((costed) => (costed.mapping === stage?.mapping ? mappingSections(costed) : []));
    }
    case 'Axis': {
      const axis = placeIn(architecture.axes);
      const losses = context.figures(mapping, (costed) => [{ lines: axisLosses(costed, axis) }]);
      return [{ lines: [axisLine(mapping, axis)] }, ...losses];
    }
    case 'Memory':
      return context.figures(mapping, (costed) => [anyMemorySection(costed, placeIn(architecture.memories))]);
    case 'Unit':
      return context.figures(mapping, (costed) => [unitSection(costed, placeIn(architecture.units))]);
  }
}

function anyMemorySection({ mapping, result }: AnyCosted, place: number): Section {
  const { architecture } = mapping;
  const memory = architecture.memories[place];
  const section = isStaged(mapping)
    ? sharedMemorySection(architecture, memory, result.memories[memory.name])
    : memorySection({ mapping, result }, place);
  return { ...section, lines: [...section.lines, ...upkeepLines(architecture, memory, result)] };
}

function unitSection({ mapping, result }: AnyCosted, place: number): Section {
  const { architecture } = mapping;
  const unit = architecture.units[place];
  const energy = result.uses[unit.name] > 0 ? [unitEnergyLine(unit, result)] : [];
  const lines = isStaged(mapping)
    ? [
        instancesLine(architecture, unit.axes),
        ['Its uses: ', ...stageSumLine(result, ({ uses }) => uses[unit.name])],
        ...energy,
      ]
    : Nest.of(mapping).run.unit === place
      ? unitLines({ mapping, result })
      : [usesLine({ mapping, result }, place), ...energy];
  return { lines: [...lines, ...upkeepLines(architecture, unit, result)] };
}
