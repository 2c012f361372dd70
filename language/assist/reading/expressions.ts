import { findSignature, type BuiltInKind } from '../../registry/index.js';
import type { Signature, SignatureParameter } from '../../registry/signature.js';
import type { Call, Place, Site } from '../sketch.js';
import type { Cursor } from './cursor.js';

const operators = ['+', '-', '*', '/'];

export function readExpression(cursor: Cursor, place: Place): void {
  readOperand(cursor, place);
  while (operators.some((operator) => cursor.accept(operator))) readOperand(cursor, partOf(place));
}

/** Only a whole expression can be data, or the name of a tensor. */
function partOf(place: Place): Place {
  return place.takesData ? { ...place, kinds: ['parameter'], takesData: false } : place;
}

function readOperand(cursor: Cursor, place: Place): void {
  cursor.nested(() => {
    if (cursor.accept('NUMBER')) {
      if (!cursor.startsLine) cursor.wish({ is: 'unit', place });
      cursor.accept('UNIT');
    } else if (cursor.accept('STRING')) {
      if (place.argument !== 'key') cursor.sketch.paths.push(cursor.previous);
    } else if (cursor.accept('[')) {
      cursor.listUntil(']', () => readExpression(cursor, partOf(place)));
    } else if (cursor.accept('(')) {
      readExpression(cursor, partOf(place));
      cursor.require(')');
    } else if (cursor.accept('-')) {
      if (cursor.next) cursor.sketch.attached.add(cursor.next);
      readOperand(cursor, partOf(place));
    } else if (!cursor.accept('NUMBER_ROW')) readNamed(cursor, place);
  });
}

function readNamed(cursor: Cursor, place: Place): void {
  if (cursor.afterNext?.image === '(') return readBuiltIn(cursor, ['function', 'generator'], place);
  if (cursor.afterNext?.image !== '.') return void cursor.use({ is: 'value', place });
  let path = [cursor.refer('mapping', 'cost').token.image];
  // No field lies deeper than this, and a copy of an endless path for each of its parts would be slow.
  while (cursor.accept('.')) path = [...path.slice(0, 16), cursor.use({ is: 'field', path }).token.image];
}

export function readBuiltIn(cursor: Cursor, kinds: BuiltInKind[], place: Place): void {
  const callee = cursor.use({ is: 'builtIn', kinds }).token.image;
  readArguments(cursor, { callee, signature: builtInNamed(kinds, callee), args: [] }, place);
}

export function builtInNamed(kinds: BuiltInKind[], name: string): Signature | undefined {
  return kinds.map((kind) => findSignature(kind, name)).find((signature) => signature !== undefined);
}

export function readArguments(cursor: Cursor, call: Call, around: Place): void {
  if (!cursor.acceptAttached('(')) return;
  cursor.calls.push(call);
  cursor.listUntil(')', () => {
    const argument: Call['args'][number] = {};
    const followsNamed = call.args.at(-1)?.key !== undefined;
    call.args.push(argument);
    if (cursor.afterNext?.image === ':' || (!cursor.next && followsNamed)) {
      argument.key = cursor.use({ is: 'argument', call }).token.image;
      cursor.require(':');
    } else cursor.wish({ is: 'argument', call });
    argument.first = cursor.next;
    readExpression(cursor, placeOfArgument(call, around, cursor.site));
  });
  cursor.calls.pop();
}

function placeOfArgument(call: Call, around: Place, { statement }: Site): Place {
  const parameter = lastParameterOf(call);
  const type = parameter?.type === 'any' ? around.type : parameter?.type;
  const canCopy = type === 'data' && statement.keyword.image === 'tensor';
  return {
    kinds: type === 'tensor' || type === 'index' ? [type] : canCopy ? ['tensor', 'parameter'] : partOf(around).kinds,
    type,
    takesData: call.kind !== undefined || type === 'data',
    parameterCount: around.parameterCount,
    call,
    argument: parameter?.name,
  };
}

function lastParameterOf({ signature, args }: Call): SignatureParameter | undefined {
  const key = args.at(-1)?.key;
  if (key !== undefined) return signature?.parameters.find(({ name }) => name === key);
  return signature?.parameters[signature.variadic ? 0 : args.length - 1];
}
