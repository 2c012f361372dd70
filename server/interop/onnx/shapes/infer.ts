import { product } from '../../../simulator/tensors/tensor.js';
import { quote } from '../../tensor-file-error.js';
import { onnxTypes } from '../element-types.js';
import { nodeLabel, type Graph, type Model, type Node, type StoredTensor } from '../model.js';
import { MAX_RANK } from '../parse-model.js';
import { NoValues, openStored } from '../stored-tensor.js';
import { pick } from '../view.js';
import { elementwiseRules } from './elementwise.js';
import { fusedRules } from './fused.js';
import type { InputSizes } from './input-sizes.js';
import { layoutRules } from './layout.js';
import { elementsOf, Operation, Unknown, type Facts, type Inferred, type Known } from './operation.js';
import { productRules } from './products.js';
import { ShapeFault, shapeText, valueOf, type Size } from './size.js';
import { windowRules } from './windows.js';

const rules = new Map(
  Object.entries({ ...elementwiseRules, ...layoutRules, ...windowRules, ...productRules, ...fusedRules }),
);
/** Elsewhere, an operator with a familiar name may mean something else. */
const KNOWN_DOMAINS = /^(|com\.microsoft|onnx\.brevitas|(qonnx|finn)\.custom_op\.general)$/;
/** Shapes, axes and pads are short lists. */
const MAX_FOLLOWED_ELEMENTS = 64;

export function isKnownOperator({ domain, operator }: Node): boolean {
  return KNOWN_DOMAINS.test(domain) && rules.has(operator);
}

/** The shape of every value of a model, or why it is unknown. */
export class Inference {
  readonly facts: Facts = new Map();
  private readonly smallTensors = new Map<StoredTensor, number[] | undefined>();

  constructor(
    readonly model: Model,
    readonly sizes: InputSizes,
    /** What a run of the model has shown. */
    private readonly measured?: Map<string, { shape: number[]; type: number }>,
  ) {
    for (const { name, type } of model.graph.inputs) {
      const shape = sizes.shapes.get(name);
      const missing = `the model gives no shape for its input ${quote(name)}`;
      this.facts.set(name, shape ? { shape, type, constant: false } : new Unknown(missing));
    }
    this.inferGraph(model.graph);
  }

  operation(node: Node): Operation {
    return new Operation(node, this.model.opset, this.facts, (tensor) => this.read(tensor));
  }

  known(name: string): Known | undefined {
    const fact = this.facts.get(name);
    return fact instanceof Unknown ? undefined : fact;
  }

  private inferGraph({ initializers, nodes }: Graph): void {
    for (const [name, stored] of initializers) {
      const { shape, type } = stored;
      this.facts.set(name, { shape, type, stored, constant: true, values: () => this.read(stored) });
    }
    for (const node of nodes) this.infer(node);
  }

  private infer(node: Node): void {
    const constant = !node.operator.startsWith('Random') && node.inputs.every((at) => !at || this.known(at)?.constant);
    let outputs: Known[] = [];
    let unknown: Unknown | undefined;
    try {
      const rule = isKnownOperator(node) ? rules.get(node.operator) : undefined;
      if (node.operator === 'If' && node.domain === '' && !node.inlined) return this.inferBranch(node);
      if (!rule) {
        const domain = node.domain && ` of the domain ${quote(node.domain)}`;
        throw new ShapeFault(`is an operator${domain} whose output Lacuna cannot work out`);
      }
      const operation = this.operation(node);
      outputs = [rule(operation)].flat().map((output) => ({ ...this.complete(output, operation), constant }));
    } catch (error) {
      if (error instanceof Unknown) unknown = error;
      else if (error instanceof ShapeFault) unknown = new Unknown(`${nodeLabel(node)} ${error.message}`);
      else throw error;
    }
    node.outputs.forEach((name, at) => {
      const fact = outputs[at] ?? this.declared(name, constant && node.inputs.length > 0);
      if (fact) this.facts.set(name, { ...fact, producer: node });
      else this.facts.set(name, (unknown ??= new Unknown(`${nodeLabel(node)} has outputs whose shapes are unknown`)));
    });
  }

  /** Exporters write `If` for a choice that depends on a shape. */
  private inferBranch(node: Node): void {
    const [condition = 0] = this.operation(node).values(0);
    const branch = node.attributes.get(valueOf(condition) ? 'then_branch' : 'else_branch')?.graph;
    if (!branch) throw new ShapeFault('lacks a branch');
    this.inferGraph(branch);
    const results = [...branch.outputs];
    node.outputs.forEach((name, at) => {
      const fact = this.facts.get(results[at]) ?? new Unknown(`${nodeLabel(node)} has a branch that lacks an output`);
      if (fact instanceof Unknown) this.facts.set(name, fact);
      else
        this.facts.set(name, {
          shape: fact.shape,
          type: fact.type,
          values: fact.values,
          constant: false,
          producer: node,
        });
    });
  }

  private complete(output: Inferred, operation: Operation): Omit<Known, 'constant'> {
    const { shape, view, stored } = output;
    if (shape.length > MAX_RANK) throw new ShapeFault(`gives more than ${MAX_RANK} ranks`);
    const isCount = (size: Size): boolean => Number.isSafeInteger(valueOf(size)) && valueOf(size) >= 0;
    if (!shape.every(isCount)) throw new ShapeFault(`gives the impossible shape ${shapeText(shape)}`);
    const type = output.type ?? operation.input(0).type;
    if (stored) return { ...output, type, values: () => this.read(stored) };
    const levels = view ? operation.input(0).levels : output.levels;
    const small = shape.every((size) => typeof size === 'number' && size <= MAX_FOLLOWED_ELEMENTS);
    let values: Size[] | undefined;
    if (small && elementsOf(shape) <= MAX_FOLLOWED_ELEMENTS) {
      values = view ? operation.input(0).values?.() : output.values?.();
      if (values && view && view !== 'same') values = pick(values, view);
      if (values?.length !== elementsOf(shape) || !values.every((value) => value !== undefined)) values = undefined;
    }
    return { ...output, type, levels, values: () => values };
  }

  /** The shape that a run gave or the file stores, unless it has a size that is not one of the inputs'. */
  private declared(name: string, constant: boolean): Known | undefined {
    const { shape: stored, type = 0 } = this.measured?.get(name) ?? this.model.graph.declared.get(name) ?? {};
    const shape = stored?.map((size) => (typeof size === 'number' ? size : this.sizes.symbols.get(size)));
    return shape?.every((size) => size !== undefined) ? { shape, type, constant } : undefined;
  }

  private read(tensor: StoredTensor): number[] | undefined {
    if (product(tensor.shape) > MAX_FOLLOWED_ELEMENTS || !onnxTypes[tensor.type]) return undefined;
    if (!this.smallTensors.has(tensor)) {
      try {
        this.smallTensors.set(tensor, [...openStored(this.model.path, tensor)()]);
      } catch (error) {
        if (!(error instanceof NoValues)) throw error;
        this.smallTensors.set(tensor, undefined);
      }
    }
    return this.smallTensors.get(tensor);
  }
}
