import { formatList } from '../format.js';
import type * as ast from '../generated/ast.js';
import type { AnyMapping, MappedNetwork, Mapping, ResultLeaf } from '../model/design.js';
import { fail, failUnknown, sourceOf, textOf } from '../problem.js';
import { resultFields, type FieldTree } from '../registry/result-fields.js';
import { dimensions, isPlain } from '../registry/units.js';
import { productTensors } from './nest.js';
import type { Term } from './scope.js';

/** What has a result. */
export type Subject = AnyMapping | MappedNetwork;

function fieldsOf(subject: Subject): FieldTree {
  const memories = subject.architecture.memories.map(({ name }) => name);
  const tensorsOf = ({ workload }: Mapping): string[] =>
    productTensors(workload).map((tensor) => workload.tensors[tensor].name);
  if (!('layers' in subject)) return resultFields(memories, tensorsOf(subject));
  const layers = subject.layers.map(({ name, mapping }): [string, FieldTree] => [
    name,
    resultFields(memories, tensorsOf(mapping)).set('repeats', 'plain'),
  ]);
  const tensors = subject.layers.flatMap(({ mapping }) => tensorsOf(mapping));
  return resultFields(memories, tensors).set('layers', new Map(layers));
}

export function lowerField(node: ast.ResultField, subject: Subject): Term<ResultLeaf> {
  const { name, architecture } = subject;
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
  const [group, member, figure] = path[0] === 'layers' ? path.slice(2) : path;
  if (group === 'seconds' && architecture.clockHz === undefined) {
    fail('result-field', `${name} has no time in seconds, because ${architecture.name} has no clock.`, source);
  }
  const memory = architecture.memories.find((each) => each.name === member);
  if (figure === 'size_bits' && memory?.sizeBits === undefined) {
    fail('result-field', `${member} is declared without a size.`, source);
  }
  const dimension = dimensions[field];
  const leaf = { mapping: name, path: [...path], source };
  return { formula: { kind: 'leaf', leaf }, dimension, namesItsUnit: !isPlain(dimension) };
}
