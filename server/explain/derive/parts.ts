import { formatBits, formatCount, formatList, formatPercent } from '../../../language/format.js';
import type { AnyMapping, Mapping } from '../../../language/model/design.js';
import type { SourceRange } from '../../../language/model/source.js';
import { isStaged, plainMappingsOf } from '../../../language/model/stages.js';
import { countOf } from '../../evaluation/describe.js';
import { Nest } from '../../simulator/nest.js';
import { product } from '../../simulator/tensors/tensor.js';
import { amount, count, equals, times } from '../equation.js';
import { code, say, type AnyCosted, type Costed, type Line, type Section } from '../explanation.js';
import { touchedElements } from './geometry.js';
import { cutsBetween } from './loop-order.js';
import { directions } from './memory.js';
import { formatName, largestTileBits, nonZerosTouched } from './tile.js';
import { placedLossLine } from './totals.js';
import { isSamePlace, memoryName, trafficAt } from './words.js';

/** What the text says of a tensor. */
export function shapeLines(mapping: AnyMapping, tensor: number): Line[] {
  const { shape, wordBits } = mapping.workload.tensors[tensor];
  const size = product(shape);
  const sides = times(...shape.map((side) => amount(side)));
  const elements = shape.length > 1 ? equals(count(size, 'element'), sides) : countOf(size, 'element');
  const bits =
    wordBits === undefined ? '' : `, of ${countOf(wordBits, 'bit')} each: ${formatBits(size * wordBits)} dense`;
  if (!isStaged(mapping)) return [say`${elements}${bits}.`, roleLine(Nest.of(mapping), tensor, size)];
  const roles = mapping.stages.flatMap(({ name, mapping: stage }) => {
    const nest = Nest.of(stage);
    return nest.accessesOf(tensor).length > 0 ? `${nest.isOutput(tensor) ? 'the output' : 'a factor'} of ${name}` : [];
  });
  return [say`${elements}${bits}.`, say`It is ${formatList(roles) || 'no part of any product'}.`];
}

function roleLine(nest: Nest, tensor: number, size: number): Line {
  const isUsed = nest.accessesOf(tensor).length > 0;
  const touched = isUsed ? (touchedElements(nest, tensor) ?? size) : 0;
  const role = !isUsed ? 'no part of the product' : nest.isOutput(tensor) ? 'the output' : 'a factor';
  const reach = isUsed && touched < size ? `, and the product touches ${formatCount(touched)} of its elements` : '';
  return say`It is ${role}${reach}.`;
}

/** A tensor's way through the memories. */
export function journeySection(costed: Costed, tensor: number): Section {
  const nest = Nest.of(costed.mapping);
  const keeps = nest.keepsOf(tensor);
  if (keeps.length === 0) return { lines: [say`No memory keeps it, so it has no traffic.`] };
  const rows = keeps.map((keep) => [
    memoryName(nest.mapping, keep),
    String(keep.statement.source.line),
    formatName(keep),
    formatBits(largestTileBits(costed, keep)),
    ...directions.map((direction) => formatCount(trafficAt(costed, keep)[direction])),
  ]);
  const header = ['Kept in', 'Line', 'As', 'Largest tile', 'Reads', 'Fills', 'Updates', 'Drains'];
  const [nonZeros, touched] = [nonZerosTouched(costed, tensor), touchedElements(nest, tensor)];
  const density =
    nonZeros !== undefined && touched ? `${countOf(nonZeros, 'non-zero')}, ${formatPercent(nonZeros / touched)}` : '';
  return {
    table: { alignment: 'lrlrrrrr', rows: [header, ...rows] },
    lines: density ? [say`What the product touches has ${density}.`] : [],
  };
}

/** An index's size, and how the loops whittle it down. */
export function indexLines(mapping: Mapping, index: number): Line[] {
  const nest = Nest.of(mapping);
  const cuts = cutsBetween(nest, 0, nest.runDepth).filter((cut) => cut.index === index);
  const lengthsAt = (depth: number): string => nest.levels[depth].extents[index].map(formatCount).join(' or ');
  const cutAt = (depth: number): string => `${lengthsAt(depth)} into pieces of ${lengthsAt(depth + 1)}`;
  const tensors = mapping.workload.tensors.filter((_, tensor) => nest.indicesOf(tensor).includes(index));
  const isSummed = !nest.indicesOf(mapping.workload.output.tensor).includes(index);
  const role = `It selects ${tensors.map(({ name }) => name).join(', ')}${isSummed ? ', and is summed over' : ''}`;
  return [
    say`It has ${countOf(nest.sizes[index], 'value')}. ${role}.`,
    ...cuts.map(({ level: { end, depth } }) => [
      `The ${code(end.kind)} on line ${end.source.line} cuts ${cutAt(depth)}.`,
    ]),
  ];
}

export function axisLine(mapping: AnyMapping, axis: number): Line {
  const lines = [...new Set(loopsOver(mapping, axis).map(({ line }) => String(line)))];
  const loops = lines.length > 1 ? `loops on lines ${formatList(lines)} deal` : `on line ${lines[0]} deals`;
  const use = lines.length > 0 ? `The ${code('parallel')} ${loops} to them` : 'No loop uses them';
  return say`It has ${countOf(mapping.architecture.axes[axis].size, 'PE')}. ${use}.`;
}

/** The slots lost at the loops that use the axis. */
export function axisLosses({ mapping, result }: AnyCosted, axis: number): Line[] {
  const loops = loopsOver(mapping, axis);
  const losses = result.blame.filter(({ source }) => loops.some((loop) => isSamePlace(source, loop)));
  return losses.map((loss) => placedLossLine(loss, result));
}

function loopsOver(mapping: AnyMapping, axis: number): SourceRange[] {
  const loops = plainMappingsOf(mapping)
    .map((each) => Nest.of(each))
    .flatMap((nest) => nest.parallels(0, nest.runDepth));
  return loops.flatMap(({ end }) => (end.axes.includes(axis) ? end.source : []));
}
