import type * as ast from '../generated/ast.js';
import type { Formula } from '../model/formula.js';
import type { Dimension, Quantity } from '../registry/units.js';
import type { SymbolTable } from '../scoping/symbols.js';

/**
 * Text keeps its literal, because a path is relative to the file in which it is written. Data keeps its syntax and
 * scope, because it can be lowered only for the shape of a tensor.
 */
export type Value = Quantity | { literal: ast.TextLiteral } | { data: ast.Expression; scope: Scope };

export type Bindings = ReadonlyMap<ast.Parameter, Value>;

/** An expression with its constant parts folded. */
export interface Term<Leaf> {
  formula: Formula<Leaf>;
  dimension: Dimension;
  /** It comes from a field such as `energy_pj`, whose name gives the unit of a plain number beside it. */
  namesItsUnit?: boolean;
}

/** What an expression can read where it stands. */
export interface Scope<Leaf = never> {
  symbols: SymbolTable;
  /** A parameter whose own value has an error is absent. */
  parameters: Bindings;
  shapeOf?(tensor: ast.Tensor, use: ast.Expression): number[];
  /** Lowers the expressions that are not constant here, and leaves the others. */
  leafOf?(expression: ast.Expression): Term<Leaf> | undefined;
  /** Where time is counted in cycles anyway, `2` and `2 cycles` are the same. */
  countsCycles?: boolean;
}
