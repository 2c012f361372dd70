import { excerpt, refuse, type Node } from './node.js';

const MOST_TOKENS = 200;
const DEEPEST_REFERENCE = 16;
const token = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z_][\w.]*|\*\*|\/\/|\S/gi;

const functions = new Map<string, (...values: number[]) => number>([
  ['ceil', Math.ceil],
  ['floor', Math.floor],
  ['int', Math.trunc],
  ['round', Math.round],
  ['abs', Math.abs],
  ['sqrt', Math.sqrt],
  ['log2', Math.log2],
  ['pow', Math.pow],
  ['min', Math.min],
  ['max', Math.max],
]);

/** Python's, from the loosest to the tightest. */
const operators = [
  new Map<string, (a: number, b: number) => number>([
    ['+', (a, b) => a + b],
    ['-', (a, b) => a - b],
  ]),
  new Map<string, (a: number, b: number) => number>([
    ['*', (a, b) => a * b],
    ['/', (a, b) => a / b],
    ['//', (a, b) => Math.floor(a / b)],
    ['%', (a, b) => a - b * Math.floor(a / b)],
  ]),
];

/** Names that arithmetic in a value can use: a part's attributes, those around it, and at last the `variables`. */
export class Scope {
  private readonly known = new Map<Node, number>();
  private readonly pending = new Set<Node>();

  constructor(
    readonly map?: Node,
    readonly outer?: Scope,
  ) {}

  number(node: Node, least = 0): number {
    const value = this.evaluate(node, 0);
    return value >= least && value <= Number.MAX_SAFE_INTEGER ? value : node.mistyped(`a number from ${least} to 2^53`);
  }

  positive(node: Node): number {
    return this.number(node) || node.mistyped('a number above 0');
  }

  whole(node: Node, least = 1): number {
    const value = this.evaluate(node, 0);
    return Number.isSafeInteger(value) && value >= least
      ? value
      : node.mistyped(`a whole number from ${least} to 2^53`);
  }

  private evaluate(node: Node, depth: number): number {
    if (!node.isText) node.mistyped('a number');
    if (depth > DEEPEST_REFERENCE) refuse(node, `${excerpt(node.label)} is defined through too many other values.`);
    this.pending.add(node);
    const value = this.known.get(node) ?? calculate(node, (name) => this.valueOf(name, depth + 1));
    this.pending.delete(node);
    this.known.set(node, value);
    return value;
  }

  private valueOf(name: string, depth: number): number | undefined {
    for (const scope of this.chain()) {
      const node = scope.map?.named(name);
      // `width: width` means the one further out.
      if (node && !scope.pending.has(node)) return scope.evaluate(node, depth);
    }
    return undefined;
  }

  /** This scope and those around it. */
  chain(): Scope[] {
    return [this, ...(this.outer?.chain() ?? [])];
  }
}

function calculate(node: Node, valueOf: (name: string) => number | undefined): number {
  const tokens = node.text.replace(/(?<=\d)_(?=\d{3}\b)/g, '').match(token) ?? [];
  const fail = (): never => node.mistyped(/\d,\d/.test(node.text) ? 'a number without commas' : 'a number');
  if (tokens.length > MOST_TOKENS) fail();
  let next = 0;
  const take = (wanted: string): boolean => tokens[next] === wanted && ++next > 0;

  function binary(level = 0): number {
    if (level === operators.length) return power();
    let value = binary(level + 1);
    for (let apply; (apply = operators[level].get(tokens[next]));) {
      next++;
      value = apply(value, binary(level + 1));
    }
    return value;
  }

  function power(): number {
    if (take('-')) return -power();
    if (take('+')) return power();
    const base = primary();
    return take('**') ? base ** power() : base;
  }

  function primary(): number {
    const first = tokens.at(next++) ?? fail();
    if (/^\.?\d/.test(first)) return Number(first);
    if (first !== '(' && !/^\w/.test(first)) fail();
    if (first !== '(' && !take('(')) {
      const message = `${excerpt(node.label)} needs a number, but ${excerpt(first)} is no attribute or variable.`;
      return valueOf(first) ?? refuse(node, message);
    }
    const values = [binary()];
    while (first !== '(' && take(',')) values.push(binary());
    if (!take(')')) fail();
    return first === '(' ? values[0] : (functions.get(first.replace(/^math\./, '')) ?? fail())(...values);
  }

  const value = binary();
  return next === tokens.length && Number.isFinite(value) ? value : fail();
}
