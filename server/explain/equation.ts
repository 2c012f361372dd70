import { evaluateFormula, leavesOf } from '../../language/model/formula.js';

/** A number, and the words that follow it. With the unit `%`, the value is a fraction. */
export interface Amount {
  value: number;
  unit: string;
}

type Operator = '+' | '-' | '*' | '/';

/** The kinds of formula that plain arithmetic needs. */
export type Term =
  | { kind: 'leaf'; leaf: Amount }
  | { kind: 'binary'; operator: Operator; left: Term; right: Term }
  | { kind: 'call'; name: 'ceil' | 'max'; args: Term[] };

/** A figure and how it comes about. It is data, so that it can be checked before it is shown. */
export interface Equation {
  left: Term;
  relation: '=' | '≤';
  right: Term;
}

/** The relative error that arithmetic on doubles may leave. */
const ROUNDING = 1e-13;
const allDigits = new Intl.NumberFormat('en-US', { maximumFractionDigits: 20 });

export function amount(value: number, unit = ''): Term {
  return { kind: 'leaf', leaf: { value, unit } };
}

/** Such as "1 word" or "16 words of A". */
export function count(value: number, noun: string, rest = ''): Term {
  const plural = noun.endsWith('ch') ? `${noun}es` : `${noun}s`;
  return amount(value, `${value === 1 ? noun : plural} ${rest}`.trim());
}

export const plus = (...terms: Term[]): Term => chain('+', terms, 0);
export const times = (...terms: Term[]): Term => chain('*', terms, 1);
export const minus = (left: Term, right: Term): Term => chain('-', [left, right], 0);
export const over = (left: Term, right: Term): Term => chain('/', [left, right], 1);
export const roundedUp = (term: Term): Term => ({ kind: 'call', name: 'ceil', args: [term] });
export const largest = (args: Term[]): Term => (args.length === 1 ? args[0] : { kind: 'call', name: 'max', args });

export const equals = (left: Term, right: Term): Equation => ({ left, relation: '=', right });

/** For a right side that is only known to be an upper bound. */
export function atMost(left: Term, right: Term): Equation {
  return { left, relation: valueOf(left) === valueOf(right) ? '=' : '≤', right };
}

export function valueOf(term: Term): number {
  return evaluateFormula<Amount>(term, ({ value }) => value);
}

export function holds({ left, relation, right }: Equation): boolean {
  const [figure, derived] = [valueOf(left), valueOf(right)];
  const isWhole = Number.isSafeInteger(figure) && Number.isSafeInteger(derived);
  const noise = isWhole ? 0 : ROUNDING * Math.abs(figure);
  return Math.abs(figure - derived) <= noise || (relation === '≤' && figure < derived);
}

/** An equation in which a number had to be rounded is written with `≈`. */
export function equationText({ left, relation, right }: Equation): string {
  const sign = relation === '=' && (isRounded(left) || isRounded(right)) ? '≈' : relation;
  return `${termText(left)} ${sign} ${termText(right)}`;
}

/** A figure that stands alone says so too. */
export function figureText(term: Term): string {
  return (isRounded(term) ? 'about ' : '') + termText(term);
}

function isRounded(term: Term): boolean {
  return leavesOf<Amount>(term).some((leaf) => printed(leaf).isRounded);
}

const signs: Record<Operator, string> = { '+': '+', '-': '−', '*': '×', '/': '/' };

export function termText(term: Term): string {
  switch (term.kind) {
    case 'leaf': {
      const { unit } = term.leaf;
      return printed(term.leaf).digits + (unit === '' || unit.startsWith('%') ? unit : ` ${unit}`);
    }
    case 'call':
      return `${term.name}(${term.args.map(termText).join(', ')})`;
    case 'binary': {
      const strength = strengthOf(term);
      const side = (part: Term, least: number): string =>
        strengthOf(part) < least ? `(${termText(part)})` : termText(part);
      return `${side(term.left, strength)} ${signs[term.operator]} ${side(term.right, strength + 1)}`;
    }
  }
}

function strengthOf(term: Term): number {
  if (term.kind !== 'binary') return 2;
  return term.operator === '+' || term.operator === '-' ? 0 : 1;
}

/** In full if a few decimals do, and else to four digits, or to as many as keep it from looking whole. */
function printed({ value, unit }: Amount): { digits: string; isRounded: boolean } {
  const scaled = unit.startsWith('%') ? 100 * value : value;
  const exact = Number.isInteger(scaled) ? scaled : Number(scaled.toPrecision(15));
  const isShort = Number(exact.toFixed(3)) === exact;
  const looksWhole = (digits: number): boolean => Number.isInteger(Number(exact.toPrecision(digits)));
  let digits = 4;
  while (digits < 15 && looksWhole(digits)) digits++;
  const shown = isShort ? exact : Number(exact.toPrecision(digits));
  return { digits: allDigits.format(shown), isRounded: shown !== exact };
}

function chain(operator: Operator, terms: Term[], neutral: number): Term {
  return terms.length === 0
    ? amount(neutral)
    : terms.reduce((left, right) => ({ kind: 'binary', operator, left, right }));
}
