import { onSameLine } from '../../parser/tokens.js';
import { naturalNumber, type SignatureParameter } from '../../registry/signature.js';
import { builtInNamed, builtIns, type BuiltInKind } from '../built-ins.js';
import { LONGEST_RESULT_PATH } from '../result-inputs.js';
import type { Call, Kind, Place, Scope, Site } from '../sketch.js';
import type { Cursor } from './cursor.js';

export const count: Place = { kinds: ['variable', 'parameter', 'constant'], type: naturalNumber };
export const formula: Place = { kinds: ['variable', 'index', 'parameter', 'constant'], isFormula: true };
export const comparisons = ['==', '!=', '<', '<=', '>', '>='];
const arithmetic = ['+', '-', '*', '/'];

export function readExpression(cursor: Cursor, place: Place): void {
  const acceptWord = (word: string): boolean =>
    place.isFormula && !cursor.startsLine ? cursor.accept(word) : cursor.tolerate(word);
  let part = place;
  do {
    readSum(cursor, part);
    part = partOf(place);
    if (comparisons.some((sign) => cursor.accept(sign))) readSum(cursor, part);
  } while (['and', 'or'].some(acceptWord));
}

export function readSum(cursor: Cursor, place: Place): void {
  readOperand(cursor, place);
  while (arithmetic.some((operator) => cursor.accept(operator))) readOperand(cursor, partOf(place));
}

/** Only a whole expression can be data, or the name of a tensor. */
function partOf(place: Place): Place {
  const isOfData = place.takesData === true || (place.kinds.length > 1 && place.kinds.includes('tensor'));
  return isOfData ? { ...place, kinds: place.kinds.filter((kind) => kind !== 'tensor'), takesData: false } : place;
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
  const readSubscript = (): void => readExpression(cursor, { ...partOf(place), type: naturalNumber });
  switch (cursor.afterNext?.image) {
    case '(':
      return readBuiltIn(cursor, builtInKindsAt(place), place, 'function');
    case '[':
      cursor.use({ is: 'name', kinds: ['tensor'], isInFormula: true });
      cursor.acceptAttached('[');
      return cursor.listUntil(']', readSubscript);
    case '.': {
      let path = [cursor.refer('variable', 'mapping', 'cost').token.image];
      // No field lies deeper than this, and a copy of an endless path for each of its parts would be slow.
      while (cursor.accept('.')) path = [...path.slice(0, 16), cursor.use({ is: 'field', path }).token.image];
      if (!cursor.acceptAttached('[')) return;
      cursor.list(readSubscript);
      return cursor.require(']');
    }
    default:
      cursor.use(place.isLevel ? { is: 'builtIn', kinds: ['level'] } : { is: 'value', place });
  }
}

/** A function and a generator can have one name, so the likelier comes first. */
function builtInKindsAt({ takesData, isLevel, isSwept }: Place): BuiltInKind[] {
  if (isLevel) return ['level'];
  if (takesData && isSwept) return ['values', 'generator', 'function', 'policy', 'format'];
  return takesData ? ['generator', 'function', 'policy', 'format'] : ['function', 'generator'];
}

/** A call of a built-in, or of a name of the user's that is of the kind `own`. */
export function readBuiltIn(cursor: Cursor, kinds: BuiltInKind[], place: Place, own?: Kind): void {
  const callee = cursor.use({ is: 'builtIn', kinds, own }).token.image;
  const signature = builtInNamed(kinds, callee);
  readArguments(cursor, { callee, signature, kind: signature ? undefined : own, args: [] }, place, own === 'function');
}

export function readArguments(cursor: Cursor, call: Call, around: Place, mayReduce = false): void {
  if (!cursor.acceptAttached('(') || cursor.accept(')')) return;
  cursor.calls.push(call);
  if (call.kind === 'function') cursor.sketch.functionCalls.push({ call, declaration: cursor.site.declaration });
  cursor.scoped((scope) => {
    cursor.list(() => readArgument(cursor, call, around));
    if (mayReduce) readOver(cursor, call, scope, partOf(around));
  });
  cursor.require(')');
  cursor.calls.pop();
}

function readArgument(cursor: Cursor, call: Call, around: Place): void {
  const argument: Call['args'][number] = {};
  const followsNamed = call.args.at(-1)?.key !== undefined;
  call.args.push(argument);
  if (cursor.afterNext?.image === ':' || (!cursor.next && followsNamed)) {
    argument.key = cursor.use({ is: 'argument', call }).token.image;
    cursor.require(':');
  } else cursor.wish({ is: 'argument', call });
  argument.first = cursor.next;
  const start = cursor.position;
  readExpression(cursor, placeOfArgument(call, around, cursor.site));
  if (call.kind === 'function') argument.path = pathSince(cursor, start);
}

function pathSince({ sketch, position }: Cursor, start: number): string[] | undefined {
  if (position - start >= 2 * LONGEST_RESULT_PATH) return undefined;
  const parts = sketch.tokens.slice(start, position).map(({ image }) => image);
  return parts.every((part, at) => at % 2 === 0 || part === '.') ? parts.filter((part) => part !== '.') : undefined;
}

function readOver(cursor: Cursor, { signature, args }: Call, scope: Scope, place: Place): void {
  if (cursor.isWary && cursor.startsLine && opensBlock(cursor)) return;
  if (!(signature?.reduces ? cursor.accept('for') : cursor.tolerate('for'))) return;
  // With keys to order by, the first argument lies outside the reduction.
  if (signature?.reduces && signature.parameters.length > 1) scope.from = (args.at(1)?.first?.startOffset ?? 0) - 1;
  cursor.list(() => readVariable(cursor, scope, place));
  if (cursor.accept('where')) readExpression(cursor, place);
}

/** Tells a loop from the `for` of a reduction, where a parenthesis may have been left open. */
function opensBlock({ sketch: { tokens }, position }: Cursor): boolean {
  for (let at = position + 1; tokens[at] && onSameLine(tokens[position], tokens[at]); at++) {
    if (tokens[at].image === '{') return true;
  }
  return false;
}

/** Without a size, it is an index of the workload. */
export function readVariable(cursor: Cursor, scope: Scope, place: Place): void {
  if (cursor.afterNext?.image !== '<') return void cursor.use({ is: 'name', kinds: ['index'], isInFormula: true });
  cursor.defineVariable(scope, () => {
    cursor.require('<');
    readSum(cursor, { ...place, type: naturalNumber });
  });
}

function placeOfArgument(call: Call, around: Place, { statement }: Site): Place {
  const parameter = lastParameterOf(call);
  const type = parameter?.type === 'any' ? around.type : parameter?.type;
  const isOfFormat = call.kind === 'format' || builtIns.format.some((each) => each === call.signature);
  const isLevel = isOfFormat && parameter?.name === 'levels';
  const mayGiveBits =
    isOfFormat && !isLevel && (parameter?.type ?? 'any') === 'any' && statement.keyword.image === 'keep';
  const mayBeTensor = mayGiveBits || (type === 'data' && statement.keyword.image === 'tensor');
  const outer = parameter?.name === 'estimate' ? formula : partOf(around);
  const mayBeResult = call.kind === 'function' && statement.keyword.image === 'let' && !statement.parent;
  const kinds = mayBeResult ? [...new Set<Kind>([...outer.kinds, 'mapping', 'cost'])] : outer.kinds;
  return {
    kinds: type === 'tensor' || type === 'index' ? [type] : mayBeTensor ? ['tensor', ...count.kinds] : kinds,
    type,
    takesData: ['workload', 'architecture', 'network', 'mapping'].includes(call.kind ?? '') || type === 'data',
    isFormula: outer.isFormula && type !== 'tensor' && type !== 'index',
    isLevel,
    parameterCount: around.parameterCount,
    call,
    argument: parameter?.name,
  };
}

function lastParameterOf({ signature, args }: Call): SignatureParameter | undefined {
  const key = args.at(-1)?.key;
  if (key !== undefined) return signature?.parameters.find(({ name }) => name === key);
  return signature?.parameters[positionOfLast({ signature, args })];
}

/** The parameter that the last argument fills, if it has no name. Levels, and the keys of an ordering, are many. */
export function positionOfLast({ signature, args }: Pick<Call, 'signature' | 'args'>): number {
  if (signature?.parameters.at(0)?.name === 'levels') return 0;
  const repeatsLast = signature?.variadic ?? signature?.reduces;
  return Math.min(args.length, signature && repeatsLast ? signature.parameters.length : Infinity) - 1;
}
