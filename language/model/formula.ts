export type Operator = '+' | '-' | '*' | '/';

/** An expression that lowering could not fold, because it reads `Leaf` values that only a simulation has. */
export type Formula<Leaf> =
  | { kind: 'number'; value: number }
  | { kind: 'binary'; operator: Operator; left: Formula<Leaf>; right: Formula<Leaf> }
  | { kind: 'call'; name: FunctionName; args: Formula<Leaf>[] }
  | { kind: 'leaf'; leaf: Leaf };

/** Snaps to the nearest integer when only floating-point error separates the two, as in `1.1 * 50`. */
export function snap(value: number): number {
  const nearest = Math.round(value);
  return Math.abs(value - nearest) <= Math.max(1e-12, 8 * Number.EPSILON * Math.abs(value)) ? nearest : value;
}

export const functions = {
  ceil: (value: number): number => Math.ceil(snap(value)),
  floor: (value: number): number => Math.floor(snap(value)),
  min: (...values: number[]): number => Math.min(...values),
  max: (...values: number[]): number => Math.max(...values),
};

export type FunctionName = keyof typeof functions;

export const operators: Record<Operator, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
};

export function evaluateFormula<Leaf>(formula: Formula<Leaf>, read: (leaf: Leaf) => number): number {
  switch (formula.kind) {
    case 'number':
      return formula.value;
    case 'leaf':
      return read(formula.leaf);
    case 'binary':
      return operators[formula.operator](evaluateFormula(formula.left, read), evaluateFormula(formula.right, read));
    case 'call': {
      const apply: (...values: number[]) => number = functions[formula.name];
      return apply(...formula.args.map((arg) => evaluateFormula(arg, read)));
    }
  }
}

export function leavesOf<Leaf>(formula: Formula<Leaf>): Leaf[] {
  switch (formula.kind) {
    case 'number':
      return [];
    case 'leaf':
      return [formula.leaf];
    case 'binary':
      return [...leavesOf(formula.left), ...leavesOf(formula.right)];
    case 'call':
      return formula.args.flatMap((arg) => leavesOf(arg));
  }
}
