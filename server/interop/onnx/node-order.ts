import { formatCount } from '../../../language/format.js';
import { TensorFileError } from '../tensor-file-error.js';
import { nodeLabel, type Attribute, type ModelFunction, type Node } from './model.js';

const MAX_CALL_DEPTH = 32;
const MAX_INLINED_PARTS = 2 ** 19;
const LONGEST_PREFIX = 100;

/** Replaces each call of one of the model's own functions by its body. */
export function inlineFunctions(nodes: Node[], functions: ModelFunction[]): Node[] {
  const bodies = new Map(functions.map((body) => [keyOf(body.signature), body]));
  checkUnfolding(nodes, bodies);
  const flat: Node[] = [];
  let calls = 0;
  const add = (call: Node): void => {
    const body = bodies.get(keyOf(call));
    if (!body) return void flat.push(call);
    const { signature } = body;
    const prefix = (call.name || call.operator).slice(-LONGEST_PREFIX);
    const scope = `${prefix}#${++calls}`;
    const names = new Map([['', '']]);
    signature.inputs.forEach((name, at) => names.set(name, call.inputs[at] ?? ''));
    signature.outputs.forEach((name, at) => call.outputs[at] && names.set(name, call.outputs[at]));
    const rename = (name: string): string => {
      if (!names.has(name)) names.set(name, `${scope}/${names.size}`);
      return names.get(name) ?? '';
    };
    for (const node of body.nodes) {
      const attributes = new Map<string, Attribute>();
      for (const [name, own] of node.attributes) {
        const { reference } = own;
        const given = reference ? (call.attributes.get(reference) ?? signature.attributes.get(reference)) : own;
        if (given) attributes.set(name, given);
      }
      const name = `${prefix}/${(node.name || node.operator).slice(-LONGEST_PREFIX)}`;
      const [inputs, outputs] = [node.inputs.map(rename), node.outputs.map(rename)];
      add({ ...node, name, inputs, outputs, attributes, inlined: true });
    }
  };
  for (const node of nodes) add(node);
  return flat;
}

function keyOf({ domain, operator, overload }: Node): string {
  return `${domain}:${operator}:${overload}`;
}

/** A few functions that each call the next twice would fill the memory. */
function checkUnfolding(nodes: Node[], bodies: Map<string, ModelFunction>): void {
  const counted = new Map<ModelFunction, { parts: number; depth: number }>();
  const ownParts = ({ inputs, outputs, attributes }: Node): number =>
    1 + inputs.length + outputs.length + attributes.size;
  const tooDeep = new TensorFileError(`its functions nest more than ${MAX_CALL_DEPTH} deep`);
  const unfolded = (call: Node, level: number): { parts: number; depth: number } => {
    const body = bodies.get(keyOf(call));
    if (!body) return { parts: 0, depth: 0 };
    let size = counted.get(body);
    if (level + (size?.depth ?? 1) > MAX_CALL_DEPTH) throw tooDeep;
    if (size) return size;
    size = { parts: ownParts(body.signature), depth: 1 };
    for (const node of body.nodes) {
      const inner = unfolded(node, level + 1);
      size = { parts: size.parts + ownParts(node) + inner.parts, depth: Math.max(size.depth, inner.depth + 1) };
    }
    counted.set(body, size);
    return size;
  };
  if (nodes.reduce((sum, node) => sum + unfolded(node, 0).parts, 0) <= MAX_INLINED_PARTS) return;
  throw new TensorFileError(`its functions unfold into over ${formatCount(MAX_INLINED_PARTS)} nodes and values`);
}

/** The format asks for this order, but some tools that edit graphs do not keep it. */
export function inRunningOrder(nodes: Node[]): Node[] {
  const pending = new Set(nodes.flatMap(({ outputs }) => outputs));
  pending.delete('');
  const waiting = new Map<string, { node: Node; missing: number }[]>();
  const ordered: Node[] = [];
  let released = 0;
  for (const node of nodes) {
    const missing = node.inputs.filter((name) => pending.has(name));
    const waiter = { node, missing: missing.length };
    for (const name of missing) if (!waiting.get(name)?.push(waiter)) waiting.set(name, [waiter]);
    if (missing.length === 0) ordered.push(node);
    for (; released < ordered.length; released++) {
      for (const name of ordered[released].outputs) {
        if (!pending.delete(name)) continue;
        for (const other of waiting.get(name) ?? []) if (--other.missing === 0) ordered.push(other.node);
      }
    }
  }
  const stuck = nodes.find(({ inputs }) => inputs.some((name) => pending.has(name)));
  if (stuck) throw new TensorFileError(`its graph has a cycle, on which ${nodeLabel(stuck)} depends`);
  return ordered;
}
