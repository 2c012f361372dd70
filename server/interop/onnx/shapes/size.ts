/** A number, or a formula in the model's symbolic sizes. */
export type Size = number | Formula;

/** A sum of products, kept in a normal form so that a long chain of layers still gives a short text. */
export interface Formula {
  terms: Term[];
  /** As a design writes it. */
  text: string;
  /** With each symbolic size at its default. */
  value: number;
}

interface Term {
  factor: number;
  atoms: Atom[];
}

interface Atom {
  text: string;
  value: number;
  fractional?: boolean;
  /** It is `floor(of / by)`. */
  quotient?: { of: Size; by: number };
}

/** Why a shape cannot be worked out, as the end of a sentence about an operator. */
export class ShapeFault extends Error {}

const LONGEST_FORMULA = 400;

export function symbol(name: string, value: number): Size {
  return ofAtom({ text: name, value });
}

export function valueOf(size: Size): number {
  return typeof size === 'number' ? size : size.value;
}

export function textOf(size: Size): string {
  return typeof size === 'number' ? String(size) : size.text;
}

export function shapeText(shape: Size[]): string {
  return `[${shape.map(valueOf).join(', ')}]`;
}

export function plus(a: Size, b: Size): Size {
  return typeof a === 'number' && typeof b === 'number' ? a + b : ofTerms([...termsOf(a), ...termsOf(b)]);
}

export function minus(a: Size, b: Size): Size {
  return plus(a, times(b, -1));
}

export function times(a: Size, b: Size): Size {
  if (typeof a === 'number') return typeof b === 'number' ? a * b : times(b, a);
  if (typeof b === 'number') return ofTerms(a.terms.map(({ factor, atoms }) => ({ factor: factor * b, atoms })));
  const [left, right] = [asTerm(a), asTerm(b)];
  return ofTerms([{ factor: left.factor * right.factor, atoms: [...left.atoms, ...right.atoms] }]);
}

export function productOf(sizes: Size[]): Size {
  return sizes.reduce(times, 1);
}

/** Exact division. */
export function ratio(a: Size, b: Size): Size {
  if (typeof a === 'number' && typeof b === 'number') return a / b;
  return ofAtom({ text: `(${grouped(a)} / ${grouped(b)})`, value: valueOf(a) / valueOf(b), fractional: true });
}

export function floor(size: Size): Size {
  if (typeof size === 'number') return Math.floor(size);
  return isWhole(size) ? size : ofAtom({ text: `floor(${size.text})`, value: Math.floor(size.value) });
}

export function larger(a: Size, b: Size): Size {
  const value = Math.max(valueOf(a), valueOf(b));
  if (typeof a === 'number' && typeof b === 'number') return value;
  return ofAtom({ text: `max(${textOf(a)}, ${textOf(b)})`, value, fractional: !isWhole(a) || !isWhole(b) });
}

export function ceilDivide(a: Size, b: number): Size {
  return floorDivide(plus(a, b - 1), b);
}

export function floorDivide(a: Size, b: Size): Size {
  if (typeof b !== 'number') return cancel(a, b) ?? floor(ratio(a, b));
  if (typeof a === 'number' || !isWhole(a) || !Number.isInteger(b) || b < 1) return floor(ratio(a, b));
  const constant = a.terms.find(({ atoms }) => atoms.length === 0)?.factor ?? 0;
  const variable = a.terms.filter(({ atoms }) => atoms.length > 0);
  const divisible = variable.filter(({ factor }) => factor % b === 0);
  const whole = plus(
    ofTerms(divisible.map(({ factor, atoms }) => ({ factor: factor / b, atoms }))),
    Math.floor(constant / b),
  );
  const rest = variable.filter(({ factor }) => factor % b !== 0);
  if (rest.length === 0) return whole;
  const remainder = constant - b * Math.floor(constant / b);
  const inner = rest.length === 1 && rest[0].factor === 1 && rest[0].atoms.length === 1 && rest[0].atoms[0].quotient;
  // floor((floor(x / m) + c) / n) is floor((x + c * m) / (m * n)).
  const of = inner ? plus(inner.of, remainder * inner.by) : plus(ofTerms(rest), remainder);
  const by = inner ? inner.by * b : b;
  const text = `floor(${grouped(of)} / ${by})`;
  return plus(whole, ofAtom({ text, value: Math.floor(valueOf(of) / by), quotient: { of, by } }));
}

function cancel(a: Size, b: Formula): Size | undefined {
  if (typeof a === 'number') return undefined;
  const [dividend, divisor] = [asTerm(a), asTerm(b)];
  const atoms = [...dividend.atoms];
  for (const { text } of divisor.atoms) {
    const at = atoms.findIndex((atom) => atom.text === text);
    if (at < 0) return undefined;
    atoms.splice(at, 1);
  }
  return floorDivide(ofTerms([{ factor: dividend.factor, atoms }]), divisor.factor);
}

function isWhole(size: Size): boolean {
  return termsOf(size).every(({ factor, atoms }) => Number.isInteger(factor) && !atoms.some((atom) => atom.fractional));
}

function grouped(size: Size): string {
  if (typeof size === 'number') return String(size);
  const [{ factor, atoms }] = size.terms;
  return size.terms.length === 1 && factor === 1 && atoms.length === 1 ? size.text : `(${size.text})`;
}

function asTerm(formula: Formula): Term {
  if (formula.terms.length === 1) return formula.terms[0];
  return { factor: 1, atoms: [{ text: `(${formula.text})`, value: formula.value, fractional: !isWhole(formula) }] };
}

function termsOf(size: Size): Term[] {
  return typeof size === 'number' ? [{ factor: size, atoms: [] }] : size.terms;
}

function ofAtom(atom: Atom): Size {
  return ofTerms([{ factor: 1, atoms: [atom] }]);
}

function ofTerms(given: Term[]): Size {
  const merged = new Map<string, Term>();
  for (const { factor, atoms } of given) {
    const key = atoms
      .map(({ text }) => text)
      .sort()
      .join(' * ');
    merged.set(key, { factor: factor + (merged.get(key)?.factor ?? 0), atoms });
  }
  const named = [...merged].filter(([, { factor }]) => factor !== 0).sort(([a], [b]) => Number(!a) - Number(!b));
  const terms = named.map(([, term]) => term);
  const value = terms.reduce((sum, { factor, atoms }) => sum + atoms.reduce((all, a) => all * a.value, factor), 0);
  if (terms.every(({ atoms }) => atoms.length === 0)) return value;
  const parts = named.map(([key, { factor }], at) => {
    const sign = factor < 0 ? (at === 0 ? '-' : ' - ') : at === 0 ? '' : ' + ';
    const magnitude = Math.abs(factor);
    return sign + (key === '' ? magnitude : magnitude === 1 ? key : `${magnitude} * ${key}`);
  });
  const text = parts.join('');
  if (text.length > LONGEST_FORMULA) throw new ShapeFault('gives a size whose formula is too long to write');
  return { terms, text, value };
}
