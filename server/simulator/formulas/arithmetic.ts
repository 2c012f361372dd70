import { functions, type FunctionName, type Operator } from '../../../language/model/formula.js';
import type { Program, Value } from './program.js';

const comparisons = { '==': '===', '!=': '!==', '<': '<', '<=': '<=', '>': '>', '>=': '>=' };

/** Up to here a quotient of whole numbers is whole or too far from it to be snapped. */
const EXACT_DIVIDEND = 2 ** 48;
const EXACT_DIVISOR = 2 ** 39;

/** The bound of a result that is whole if the operands are. */
export function boundOf(operands: Value[], combine: (...bounds: number[]) => number = Math.max): number | undefined {
  const bounds = operands.flatMap(({ bound }) => bound ?? []);
  if (bounds.length < operands.length) return undefined;
  return bounds.includes(Infinity) ? Infinity : combine(...bounds);
}

export function binary(program: Program, operator: Exclude<Operator, 'and' | 'or'>, left: Value, right: Value): Value {
  const step = (sign: string, combine: (a: number, b: number) => number): Value =>
    program.step(`${left.code} ${sign} ${right.code}`, boundOf([left, right], combine));
  if (operator === '+') return step('+', (a, b) => a + b);
  if (operator === '-') return step('-', (a, b) => a + b);
  if (operator === '*') return step('*', (a, b) => a * b);
  if (operator === '/') return program.step(`${left.code} / ${right.code}`);
  // A choice between 1 and 0 would be a branch, which zeros at random make slow.
  return program.step(`+(${left.code} ${comparisons[operator]} ${right.code})`, 1);
}

export function roundedQuotient(program: Program, way: 'floor' | 'ceil', dividend: Value, divisor: Value): Value {
  const { bound = Infinity } = dividend;
  if (bound > EXACT_DIVIDEND || (divisor.bound ?? Infinity) > EXACT_DIVISOR) {
    return call(program, way, [binary(program, '/', dividend, divisor)]);
  }
  if (way === 'floor') {
    return program.step(`Math.floor(${dividend.code} / ${divisor.code})`, divisor.constant ? bound : Infinity);
  }
  return program.step(`Math.ceil(${dividend.code} / ${divisor.code})`, divisor.constant ? bound : Infinity);
}

export function call(program: Program, name: Exclude<FunctionName, 'if'>, args: Value[]): Value {
  const [first, second] = args;
  const list = args.map(({ code }) => code).join(', ');
  const general = (): string => `${program.capture(functions[name])}(${list})`;
  switch (name) {
    case 'floor':
    case 'ceil':
      return first.bound === undefined ? program.step(general(), Infinity) : first;
    case 'round':
    case 'popcount':
      return program.step(general(), first.bound ?? Infinity);
    case 'min':
      return program.step(`Math.min(${list})`, boundOf(args));
    case 'max':
      return program.step(`Math.max(${list})`, boundOf(args));
    case 'abs':
      return program.step(`Math.abs(${list})`, first.bound);
    case 'sign':
      return program.step(`Math.sign(${list})`, first.bound ?? Infinity);
    case 'not':
      return program.step(`${first.code} === 0 ? 1 : 0`, 1);
    case 'mod':
      return mod(program, first, second);
    case 'bit': {
      if ((first.bound ?? Infinity) >= 2 ** 31 || second.bound === undefined) return program.step(general(), Infinity);
      const quick = `${second.code} >= 0 && ${second.code} < 32 ? (${first.code} >> ${second.code}) & 1`;
      return program.step(`${quick} : ${general()}`, second.bound < Infinity ? 1 : Infinity);
    }
    default:
      return program.step(general());
  }
}

function mod(program: Program, value: Value, divisor: Value): Value {
  const { constant = 0 } = divisor;
  const isExact = (value.bound ?? Infinity) <= EXACT_DIVIDEND && Number.isInteger(constant) && constant > 0;
  if (isExact && constant <= 2 ** 30 && (constant & (constant - 1)) === 0) {
    return program.step(`${value.code} & ${constant - 1}`, constant);
  }
  const quotient = roundedQuotient(program, 'floor', value, divisor);
  const bound = isExact && constant <= EXACT_DIVISOR ? constant : boundOf([value, divisor], () => Infinity);
  return program.step(`${value.code} - ${divisor.code} * ${quotient.code}`, bound);
}
