import { formatList } from '../format.js';
import type { ListedMapping } from '../lowering/cost.js';
import { formatValue } from '../lowering/expression.js';
import type { Value } from '../lowering/scope.js';
import type { AnyMapping, Block } from '../model/design.js';
import { plainMappingsOf } from '../model/stages.js';
import type { Problems } from '../problem.js';

/** Figures can be added up only if they are those of one machine, and slots only if the same units are run. */
export function checkMappingList(listed: ListedMapping[], problems: Problems): void {
  listed.forEach((each, position) => {
    const { mapping, declaration, source } = each;
    const difference = describeDifference(each, listed[0]);
    if (difference) problems.error('network', `${difference} All layers must run on the same hardware.`, source);
    const rivals = listed.slice(0, position).filter((other) => other.declaration === declaration);
    const { layers } = each.node;
    const earlier = rivals.find(({ node }) =>
      layers.length > 0 ? layers.every((name) => node.layers.includes(name)) : node.layers.length === 0,
    );
    if (!earlier) return;
    const message = `No layer takes ${mapping.name} here: ${earlier.mapping.name} comes first for ${declaration.name}.`;
    problems.warning('unused-mapping', message, source);
  });
}

function describeDifference(one: ListedMapping, first: ListedMapping): string | undefined {
  const contrast = (verb: string, own: string, other: string): string | undefined =>
    own === other ? undefined : `${one.mapping.name} ${verb} ${own}, but ${first.mapping.name} ${verb} ${other}.`;
  const { value, parameters } = one.architecture;
  const settings = [...parameters].map(([parameter, own]) => {
    const other = first.architecture.parameters.get(parameter);
    if (!other || sameValue(own, other)) return undefined;
    const [mine, theirs] = [own, other].map((each) => `${parameter.name} = ${formatValue(each)}`);
    return `${one.mapping.name} is on ${value.name} with ${mine}, but ${first.mapping.name} has ${theirs}.`;
  });
  return (
    contrast('is on', value.name, first.architecture.value.name) ??
    settings.find(Boolean) ??
    contrast('runs', unitsOf(one.mapping), unitsOf(first.mapping))
  );
}

function sameValue(one: Value, other: Value): boolean {
  const isSameText = formatValue(one) === formatValue(other);
  return isSameText && (!('value' in one && 'value' in other) || one.value === other.value);
}

function unitsOf(mapping: AnyMapping): string {
  const unitIn = ({ end }: Block): number => (end.kind === 'run' ? end.unit : unitIn(end.body));
  const run = plainMappingsOf(mapping).map(({ body }) => unitIn(body));
  return formatList(mapping.architecture.units.filter((_, unit) => run.includes(unit)).map(({ name }) => name));
}
