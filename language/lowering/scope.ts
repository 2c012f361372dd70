import type * as ast from '../generated/ast.js';
import type { Assumption, TensorContents, TensorDeclaration } from '../model/design.js';
import type { Formula } from '../model/formula.js';
import type { Dimension, Quantity } from '../registry/units.js';
import type { SymbolTable } from '../scoping/symbols.js';
import type { ResultPath } from './result-input.js';

/**
 * Text keeps its literal, because a path is relative to the file in which it is written. Data keeps its syntax and
 * scope, because it can be lowered only for the shape of a tensor.
 */
export type Value = (Quantity | { literal: ast.TextLiteral } | { data: ast.Expression; scope: Scope }) & {
  /** Whatever reads the value rests on these. */
  assumptions?: Assumption[];
};

export type Bindings = ReadonlyMap<ast.Parameter, Value>;

/** An expression with its constant parts folded. */
export interface Term<Leaf> {
  formula: Formula<Leaf>;
  dimension: Dimension;
  /** It comes from a field such as `energy_pj`, whose name gives the unit of a plain number beside it. */
  namesItsUnit?: boolean;
}

/** Sizes, which are known before any data is. */
export interface Shapes {
  shapeOf(tensor: ast.Data, use?: ast.Expression): number[];
  sizeOf(index: ast.Index, use?: ast.Variable): number;
}

/** What an expression can read where it stands. */
export interface Scope<Leaf = never> extends Partial<Shapes> {
  symbols: SymbolTable;
  /** A parameter whose own value has an error is absent. */
  parameters: Bindings;
  declarationOf?(tensor: ast.Data, use: ast.Expression): TensorDeclaration;
  /** What the variables stand for, and the indices where they have values. */
  variables?: ReadonlyMap<ast.Variable | ast.Index, Term<Leaf>>;
  /** In a function, the inputs that were given results, or `unknown` while it is checked without a call. */
  resultInputs?: ReadonlyMap<ast.Variable, ResultPath | 'unknown'>;
  frame?: Frame;
  /** Lowers the expressions that are not constant here, and leaves the others. */
  leafOf?(expression: ast.Expression, scope: FormulaScope<Leaf>): Term<Leaf> | undefined;
  /** Where time is counted in cycles anyway, `2` and `2 cycles` are the same. */
  countsCycles?: boolean;
  /** In an expectation. Only here do definitions see the leaves, too. */
  results?: {
    /** The tensor that an expression such as `M.tensors.T` names, if it is of that form. */
    tensorAt(node: ast.Expression, scope: Scope<Leaf>): TensorDeclaration | undefined;
    /** Whether the name is that of a mapping or a cost, and of no number. */
    isSubject(node: ast.NameUse): boolean;
    /** Makes a leaf of each largest part that reads only tensors. */
    settle(formula: Formula<Leaf>, frame: Frame, node: ast.Expression): Formula<Leaf>;
  };
}

/** What the parts of one formula share. */
export interface Frame {
  /** How many variables have a number. Each reduction takes new ones, so that inlining confuses none. */
  variableCount: number;
  /** The tensors that its elements read. */
  inputs: TensorContents[];
  /** The tensor that the formula defines. */
  defined?: ast.Let;
  /** The functions being inlined, from the outside in. */
  callers: ast.Let[];
  callCount: number;
  /** The work that has gone into folding reductions. */
  foldedSteps: number;
}

export function newFrame(variableCount = 0, inputs: TensorContents[] = []): Frame {
  return { variableCount, inputs, callers: [], callCount: 0, foldedSteps: 0 };
}

/** A scope inside a formula. */
export type FormulaScope<Leaf> = Scope<Leaf> & { frame: Frame };
