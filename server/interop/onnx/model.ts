import { quote } from '../tensor-file-error.js';
import type { Span } from './wire.js';

/** What Lacuna needs of onnx.proto. The elements of tensors stay in the file. */
export interface Model {
  path: string;
  /** The version of the standard operators. */
  opset: number;
  graph: Graph;
}

export interface Graph {
  nodes: Node[];
  initializers: Map<string, StoredTensor>;
  inputs: Declared[];
  outputs: Set<string>;
  /** The outputs, and those inner values whose shapes the file stores. */
  declared: Map<string, Declared>;
}

export interface Node {
  name: string;
  operator: string;
  domain: string;
  overload: string;
  /** An optional one that is left out is ''. */
  inputs: string[];
  outputs: string[];
  attributes: Map<string, Attribute>;
  /** It comes from the body of a function, so its values have no names in the file. */
  inlined?: boolean;
}

export interface Attribute {
  /** One number or a list of them. */
  numbers: number[];
  text?: string;
  tensor?: StoredTensor;
  graph?: Graph;
  /** In a function, the attribute of the call that this stands for. */
  reference?: string;
}

export interface Declared {
  name: string;
  type: number;
  /** Text is a symbolic size, and '' one without a name. */
  shape?: (number | string)[];
}

export interface StoredTensor {
  name: string;
  type: number;
  shape: number[];
  message: Span;
  raw?: Span;
  external?: Map<string, string>;
  sparse?: { values: StoredTensor; indices: StoredTensor };
}

export interface ModelFunction {
  /** Its name, domain, inputs, outputs and default attributes, in the form of a call. */
  signature: Node;
  nodes: Node[];
}

export function nodeLabel({ operator, name, outputs }: Node): string {
  return `${operatorLabel(operator)} ${quote(name || (outputs[0] ?? ''))}`;
}

export function operatorLabel(operator: string): string {
  return /^\w{1,60}$/.test(operator) ? operator : quote(operator);
}

export function numberAttribute(node: Node, name: string, fallback: number): number {
  const attribute = node.attributes.get(name);
  // A writer may leave out a zero.
  return attribute ? (attribute.numbers[0] ?? 0) : fallback;
}
