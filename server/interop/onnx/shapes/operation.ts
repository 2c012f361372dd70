import { product } from '../../../simulator/tensors/tensor.js';
import { numberAttribute, type Node, type StoredTensor } from '../model.js';
import { quote } from '../../tensor-file-error.js';
import type { View } from '../view.js';
import { ShapeFault, shapeText, textOf, valueOf, type Size } from './size.js';

/** What a rule finds out about an output. */
export interface Inferred {
  shape: Size[];
  /** That of the first input, unless given. */
  type?: number;
  /** The elements of a small tensor, such as a shape. */
  values?: () => Size[] | undefined;
  /** Its elements are those of the first input: in the same order, or these. */
  view?: View | 'same';
  /** The type of the whole numbers that it was dequantised from. */
  levels?: string;
  stored?: StoredTensor;
}

export interface Known extends Inferred {
  type: number;
  /** It does not depend on the model's inputs. */
  constant: boolean;
  producer?: Node;
}

/** The shape of a value is unknown. The message says where and why that began. */
export class Unknown extends Error {}

const LONGEST_LIST = 4096;

export type Facts = Map<string, Known | Unknown>;
export type Rule = (operation: Operation) => Inferred | Inferred[];
export type Rules = Record<string, Rule | undefined>;

/** Gives one rule to several operators, whose names are separated by white space. */
export function each(names: string, rule: Rule): Rules {
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, rule]));
}

/** A node, with what is known of its inputs. */
export class Operation {
  constructor(
    readonly node: Node,
    readonly opset: number,
    private readonly facts: Facts,
    /** The elements of a stored tensor, if it is small and they are there. */
    readonly read: (tensor: StoredTensor) => number[] | undefined,
  ) {}

  has(at: number): boolean {
    return Boolean(this.node.inputs[at]);
  }

  input(at: number): Known {
    if (!this.has(at)) throw new ShapeFault(`lacks its input ${at + 1}`);
    const fact = this.facts.get(this.node.inputs[at]);
    if (!fact) throw new ShapeFault(`reads ${quote(this.node.inputs[at])}, which nothing defines`);
    if (fact instanceof Unknown) throw fact;
    return fact;
  }

  inputs(): Known[] {
    if (this.node.inputs.length > LONGEST_LIST) throw new ShapeFault('has too many inputs');
    return [this.input(0), ...this.node.inputs.slice(1).map((_, at) => this.input(at + 1))];
  }

  shape(at = 0, leastRank = 0): Size[] {
    const { shape } = this.input(at);
    if (shape.length < leastRank) throw new ShapeFault(`needs ${leastRank} ranks or more, not ${shapeText(shape)}`);
    return shape;
  }

  values(at: number): Size[] {
    const values = this.input(at).values?.();
    if (values) return values;
    throw new ShapeFault(`needs the values of ${quote(this.node.inputs[at])}, which only a run of the model gives`);
  }

  number(name: string, fallback: number): number {
    return numberAttribute(this.node, name, fallback);
  }

  numbers(name: string): number[] | undefined {
    const numbers = this.node.attributes.get(name)?.numbers;
    if (numbers && numbers.length > LONGEST_LIST) throw new ShapeFault(`has too many ${name}`);
    return numbers;
  }

  text(name: string): string | undefined {
    return this.node.attributes.get(name)?.text;
  }

  /** A list that older operator sets give as an attribute, and newer ones as an input. */
  list(name: string, at: number): Size[] | undefined {
    return this.has(at) ? this.values(at) : this.numbers(name);
  }

  axes(at: number, rank: number): number[] | undefined {
    return this.list('axes', at)?.map((axis) => axisIn(valueOf(axis), rank));
  }

  axis(fallback: number, rank = this.shape().length): number {
    return axisIn(this.number('axis', fallback), rank);
  }
}

export function axisIn(axis: number, rank: number): number {
  if (!Number.isInteger(axis) || axis < -rank || axis >= rank) throw new ShapeFault(`has no axis ${axis} of ${rank}`);
  return axis < 0 ? axis + rank : axis;
}

export function replaced<T>(list: T[], at: number, item: T): T[] {
  return list.map((old, index) => (index === at ? item : old));
}

export function elementsOf(shape: Size[]): number {
  return product(shape.map(valueOf));
}

export function broadcast(...shapes: Size[][]): Size[] {
  return shapes.reduce((a, b) =>
    Array.from({ length: Math.max(a.length, b.length) }, (_, at) => {
      const [x, y] = [a.at(-1 - at) ?? 1, b.at(-1 - at) ?? 1];
      if (x === 1 || y === 1) return x === 1 ? y : x;
      if (valueOf(x) === valueOf(y)) return simpler(x, y);
      if (valueOf(x) === 1 || valueOf(y) === 1) return valueOf(x) === 1 ? y : x;
      throw new ShapeFault(`cannot broadcast ${shapeText(a)} with ${shapeText(b)}`);
    }).reverse(),
  );
}

/** Of two sizes that must be equal. */
export function simpler(a: Size, b: Size): Size {
  return typeof a === 'number' || (typeof b !== 'number' && textOf(a).length <= textOf(b).length) ? a : b;
}
