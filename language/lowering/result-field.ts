import { formatList } from '../format.js';
import type * as ast from '../generated/ast.js';
import type { AnyMapping, Architecture, Block, MappedNetwork, Mapping, ResultLeaf } from '../model/design.js';
import { mappingsRead, scopeLength } from '../model/field-path.js';
import { isStaged, plainMappingsOf } from '../model/stages.js';
import { fail, failUnknown, sourceOf, textOf } from '../problem.js';
import { resultFields, type FieldTree } from '../registry/result-fields.js';
import { dimensions, isPlain } from '../registry/units.js';
import { productTensors } from './nest.js';
import type { Term } from './scope.js';

/** What has a result. */
export type Subject = AnyMapping | MappedNetwork;

/** The fields of what the mappings cost together. */
function fieldsOfAll({ memories, units }: Architecture, mappings: AnyMapping[]): Map<string, FieldTree> {
  const fieldsOfNests = (nests: Mapping[]): Map<string, FieldTree> => {
    const tensors = nests.flatMap(({ workload }) => productTensors(workload).map((tensor) => workload.tensors[tensor]));
    return resultFields(namesOf(memories), namesOf(tensors), namesOf(units));
  };
  const fields = fieldsOfNests(mappings.flatMap(plainMappingsOf));
  const stages = mappings.filter(isStaged).flatMap((mapping) => mapping.stages);
  const named = (name: string): Mapping[] => stages.flatMap((stage) => (stage.name === name ? stage.mapping : []));
  const byName = [...new Set(namesOf(stages))].map((name): [string, FieldTree] => [name, fieldsOfNests(named(name))]);
  return stages.length > 0 ? fields.set('stages', new Map(byName)) : fields;
}

function fieldsOf(subject: Subject): FieldTree {
  const { architecture } = subject;
  if (!('layers' in subject)) return fieldsOfAll(architecture, [subject]);
  const layers = subject.layers.map(({ name, mapping }): [string, FieldTree] => [
    name,
    fieldsOfAll(architecture, [mapping]).set('repeats', 'plain'),
  ]);
  const mappings = subject.layers.map(({ mapping }) => mapping);
  return fieldsOfAll(architecture, mappings).set('layers', new Map(layers));
}

export function lowerField(node: ast.ResultField, subject: Subject): Term<ResultLeaf> {
  const { name } = subject;
  const { path } = node;
  let field = fieldsOf(subject);
  for (const [position, key] of path.entries()) {
    const owner = [name, ...path.slice(0, position)].join('.');
    const source = sourceOf(node, 'path', position);
    if (typeof field === 'string') fail('result-field', `${owner} is a number, so it has no fields.`, source);
    const message = `${owner} has no '${key}' that an expectation can read.`;
    field = field.get(key) ?? failUnknown(message, key, [...field.keys()], source, 'result-field');
  }

  const source = sourceOf(node);
  if (typeof field !== 'string') {
    const keys = [...field.keys()].map((key) => `.${key}`);
    const choices = keys.length > 12 ? `a field such as ${keys[0]}` : formatList(keys, 'or');
    const advice = keys.length > 0 ? ` Add ${choices}.` : '';
    fail('result-field', `${textOf(node)} is not a number.${advice}`, source);
  }
  const absence = whyAbsent(subject, path);
  if (absence) fail('result-field', absence, source);
  const dimension = dimensions[field];
  const leaf = { mapping: name, path: [...path], source };
  return { formula: { kind: 'leaf', leaf }, dimension, namesItsUnit: !isPlain(dimension) };
}

/** For a field that other results have. */
function whyAbsent(subject: Subject, path: string[]): string | undefined {
  const { name, architecture } = subject;
  const { memories, units, clockHz } = architecture;
  const [group, member, figure] = path.slice(scopeLength(path));
  if (group === 'seconds' && clockHz === undefined) {
    return `${name} has no time in seconds, because ${architecture.name} has no clock.`;
  }
  if (group === 'area_mm2' && [...memories, ...units].every(({ areaMm2 }) => areaMm2 === undefined)) {
    return `${name} has no area, because no part of ${architecture.name} has one.`;
  }
  if (figure === 'size_bits' && memories.find((each) => each.name === member)?.sizeBits === undefined) {
    return `${member} is declared without a size.`;
  }
  return group === 'round_overhead' ? whyNoRounds(subject, path) : undefined;
}

function whyNoRounds(subject: Subject, path: string[]): string | undefined {
  const owner = [subject.name, ...path.slice(0, -2)].join('.');
  const nests = mappingsRead(subject, path).map(({ mapping }) => mapping);
  const staged = nests.find(isStaged);
  if (staged) {
    const stage = staged.stages.find(({ mapping }) => hasParallel(mapping.body)) ?? staged.stages[0];
    const example = [owner, 'stages', stage.name, ...path.slice(-2)].join('.');
    return `Each stage of ${owner} has its own rounds. Name one, as in ${example}.`;
  }
  const hasRounds = nests.flatMap(plainMappingsOf).some(({ body }) => hasParallel(body));
  return hasRounds ? undefined : `${owner} has no 'parallel', so it has no rounds.`;
}

function hasParallel({ end }: Block): boolean {
  return end.kind === 'parallel' || (end.kind === 'for' && hasParallel(end.body));
}

function namesOf(parts: { name: string }[]): string[] {
  return parts.map(({ name }) => name);
}
