import { functions, operators, type FunctionName, type Operator } from './functions.js';

export { functions, operators, snap, type FunctionName, type Operator } from './functions.js';

/** An expression that lowering could not fold, because it reads tensors, or `Leaf` values that only a run has. */
export type Formula<Leaf> =
  | { kind: 'number'; value: number }
  | { kind: 'binary'; operator: Operator; left: Formula<Leaf>; right: Formula<Leaf> }
  | { kind: 'call'; name: FunctionName; args: Formula<Leaf>[] }
  | { kind: 'leaf'; leaf: Leaf }
  | { kind: 'variable'; variable: number }
  /** Subscripts are rounded down, and padding reads as 0. */
  | { kind: 'element'; tensor: number; subscripts: Formula<Leaf>[] }
  | Reduction<Leaf>;

export type ReductionName = 'sum' | 'min' | 'max' | 'any' | 'all' | 'rank' | 'nth';

/**
 * Goes through the values of its variables, the first outermost, for which `where` is not 0. `rank` and `nth` have one
 * variable; their first argument lies outside it, and the others are the keys that order it.
 */
export interface Reduction<Leaf> {
  kind: 'reduction';
  name: ReductionName;
  /** From 0 while below `size`, which may read earlier variables. Without one, the current range of that index. */
  over: { variable: number; size?: Formula<Leaf> }[];
  args: Formula<Leaf>[];
  where?: Formula<Leaf>;
}

/** What a formula with variables and elements reads. */
export interface Surroundings {
  /** By variable. Reductions set theirs here, and restore them. */
  variables: number[];
  /** The current range of an index, from `lo` up to `hi`. */
  rangeOf?(index: number): [lo: number, hi: number];
  elementOf(tensor: number, coordinates: number[]): number;
}

const nothing: Surroundings = { variables: [], elementOf: () => NaN };

/** The definition of a formula's value. The side that `if`, `and` or `or` does not need is not evaluated. */
export function evaluateFormula<Leaf>(formula: Formula<Leaf>, read: (leaf: Leaf) => number, around = nothing): number {
  const valueOf = (part: Formula<Leaf>): number => evaluateFormula(part, read, around);
  switch (formula.kind) {
    case 'number':
      return formula.value;
    case 'leaf':
      return read(formula.leaf);
    case 'variable':
      return around.variables[formula.variable];
    case 'element':
      return around.elementOf(formula.tensor, formula.subscripts.map(valueOf).map(functions.floor));
    case 'binary': {
      const left = valueOf(formula.left);
      if (formula.operator === (left === 0 ? 'and' : 'or')) return Number(left !== 0);
      return operators[formula.operator](left, valueOf(formula.right));
    }
    case 'call': {
      const { name, args } = formula;
      if (name === 'if') return valueOf(args[valueOf(args[0]) !== 0 ? 1 : 2]);
      const apply: (...values: number[]) => number = functions[name];
      return apply(...args.map(valueOf));
    }
    case 'reduction':
      return reduce(formula, valueOf, around);
  }
}

function reduce<Leaf>(
  { name, over, args, where }: Reduction<Leaf>,
  valueOf: (part: Formula<Leaf>) => number,
  around: Surroundings,
): number {
  const { variables } = around;
  const orders = name === 'rank' || name === 'nth';
  // For each point its arguments, and then its last variable.
  const rows: number[][] = [];
  const visit = (place: number): void => {
    if (place === over.length) {
      if (where && valueOf(where) === 0) return;
      rows.push([...args.slice(Number(orders)).map(valueOf), variables[over[place - 1].variable]]);
      return;
    }
    const { variable, size } = over[place];
    const [lo, hi] = size ? [0, functions.ceil(valueOf(size))] : (around.rangeOf?.(variable) ?? [0, 0]);
    const outer = variables[variable];
    for (let value = lo; value < hi; value++) {
      variables[variable] = value;
      visit(place + 1);
    }
    variables[variable] = outer;
  };
  visit(0);
  if (orders) {
    rows.sort((a, b) => a.map((key, place) => key - b[place]).find(Boolean) ?? 0);
    const order = rows.map((row) => row[row.length - 1]);
    const subject = functions.floor(valueOf(args[0]));
    return name === 'rank' ? order.indexOf(subject) : subject >= 0 && subject < order.length ? order[subject] : -1;
  }
  const terms = rows.map(([term]) => term);
  if (name === 'any') return Number(terms.some((term) => term !== 0));
  if (name === 'all') return Number(terms.every((term) => term !== 0));
  if (name === 'sum' || terms.length === 0) return terms.reduce((a, b) => a + b, 0);
  return terms.reduce((a, b) => functions[name](a, b));
}

/** The formulas that this one is made of. */
export function partsOf<Leaf>(formula: Formula<Leaf>): Formula<Leaf>[] {
  switch (formula.kind) {
    case 'binary':
      return [formula.left, formula.right];
    case 'call':
      return formula.args;
    case 'element':
      return formula.subscripts;
    case 'reduction':
      return [...formula.over.flatMap(({ size }) => size ?? []), ...formula.args, ...[formula.where ?? []].flat()];
    default:
      return [];
  }
}

/** The same formula, with each of its own parts changed. */
export function mapParts<Leaf>(formula: Formula<Leaf>, change: (part: Formula<Leaf>) => Formula<Leaf>): Formula<Leaf> {
  switch (formula.kind) {
    case 'binary':
      return { ...formula, left: change(formula.left), right: change(formula.right) };
    case 'call':
      return { ...formula, args: formula.args.map(change) };
    case 'element':
      return { ...formula, subscripts: formula.subscripts.map(change) };
    case 'reduction': {
      const over = formula.over.map(({ variable, size }) => ({ variable, ...(size && { size: change(size) }) }));
      return {
        ...formula,
        over,
        args: formula.args.map(change),
        ...(formula.where && { where: change(formula.where) }),
      };
    }
    default:
      return formula;
  }
}

/** The formula and all its parts, at any depth. */
export function nodesOf<Leaf>(formula: Formula<Leaf>): Formula<Leaf>[] {
  return [formula, ...partsOf(formula).flatMap((part) => nodesOf(part))];
}

export function leavesOf<Leaf>(formula: Formula<Leaf>): Leaf[] {
  return nodesOf(formula).flatMap((node) => (node.kind === 'leaf' ? [node.leaf] : []));
}

export function tensorsOf<Leaf>(formula: Formula<Leaf>): number[] {
  return [...new Set(nodesOf(formula).flatMap((node) => (node.kind === 'element' ? [node.tensor] : [])))];
}

/** The variables that no reduction of the formula sets. */
export function freeVariables<Leaf>(formula: Formula<Leaf>): number[] {
  if (formula.kind === 'variable') return [formula.variable];
  const inner = partsOf(formula).flatMap((part) => freeVariables(part));
  if (formula.kind !== 'reduction') return [...new Set(inner)];
  const outside = formula.name === 'rank' || formula.name === 'nth' ? freeVariables(formula.args[0]) : [];
  return [...new Set([...outside, ...inner.filter((one) => !formula.over.some(({ variable }) => variable === one))])];
}
