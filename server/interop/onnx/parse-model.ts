import { formatCount } from '../../../language/format.js';
import { startsWith, withFile } from '../byte-source.js';
import { quote, TensorFileError } from '../tensor-file-error.js';
import type { Attribute, Declared, Graph, Model, ModelFunction, Node, StoredTensor } from './model.js';
import { inlineFunctions, inRunningOrder } from './node-order.js';
import { Wire, type Span } from './wire.js';

const MAX_DEPTH = 32;
export const MAX_RANK = 32;
/** Roughly the memory that a graph may take, its tensors' elements aside. */
const MAX_GRAPH_BYTES = 2 ** 27;
const BYTES_OF_MESSAGE = 512;
const EXTERNAL = 1;

export function parseModel(path: string): Model {
  return withFile(path, (source) => {
    if (source.size === 0) throw new TensorFileError('it is empty');
    const start = source.read(0, 32);
    if (startsWith(start, 'version https://git-lfs')) {
      throw new TensorFileError('it is a Git LFS pointer, not the model. Fetch that with "git lfs pull"');
    }
    if (startsWith(start, 'PK') || start[0] === 0x80) {
      throw new TensorFileError(
        'it is an archive or a pickle, not an ONNX model. Export one with torch.onnx.export(model, x, "model.onnx")',
      );
    }
    return { path, ...new ModelParser(new Wire(source)).model({ start: 0, end: source.size }) };
  });
}

/** Each method reads the message of onnx.proto that it is named after, by the numbers of its fields. */
class ModelParser {
  private bytes = 0;

  constructor(private readonly wire: Wire) {}

  model(span: Span): Omit<Model, 'path'> {
    const { wire } = this;
    const graph = emptyGraph();
    const functions: ModelFunction[] = [];
    let opset: number | undefined;
    let version = Infinity;
    this.fields(span, (field) => {
      if (field === 1) version = wire.integer();
      else if (field === 7) this.graph(wire.message(), 0, graph);
      else if (field === 8) opset = this.standardOpset(wire.message()) ?? opset;
      else if (field === 25) functions.push(this.function(wire.message()));
    });
    if (graph.nodes.length + graph.initializers.size === 0) {
      throw new TensorFileError('it is truncated, or not an ONNX model: it holds no graph');
    }
    if (opset === undefined && version >= 3 && graph.nodes.some(({ domain }) => domain === '')) {
      throw new TensorFileError('it is truncated or incomplete: it does not say which operator set it uses');
    }
    graph.nodes = inRunningOrder(inlineFunctions(graph.nodes, functions));
    graph.inputs = graph.inputs.filter(({ name }) => !graph.initializers.has(name));
    return { opset: opset ?? 1, graph };
  }

  private standardOpset(span: Span): number | undefined {
    let domain = '';
    let version = 1;
    this.fields(span, (field) => {
      if (field === 1) domain = this.domain();
      else if (field === 2) version = this.wire.integer();
    });
    return domain === '' ? version : undefined;
  }

  private graph(span: Span, depth: number, graph = emptyGraph()): Graph {
    const { wire } = this;
    if (depth > MAX_DEPTH) throw new TensorFileError(`its graphs nest more than ${MAX_DEPTH} deep`);
    this.fields(span, (field) => {
      if (field === 1) graph.nodes.push(this.node(wire.message(), depth));
      else if (field === 5 || field === 15) {
        const tensor = field === 5 ? this.tensor(wire.message()) : this.sparseTensor(wire.message());
        graph.initializers.set(tensor.name, tensor);
      } else if (field === 11) graph.inputs.push(this.valueInfo(wire.message()));
      else if (field === 12 || field === 13) {
        const declared = this.valueInfo(wire.message());
        graph.declared.set(declared.name, declared);
        if (field === 12) graph.outputs.add(declared.name);
      }
    });
    return graph;
  }

  private node(span: Span, depth: number): Node {
    const node = emptyNode();
    this.fields(span, (field) => {
      if (field === 1) node.inputs.push(this.text());
      else if (field === 2) node.outputs.push(this.text());
      else if (field === 3) node.name = this.text();
      else if (field === 4) node.operator = this.text();
      else if (field === 5) node.attributes.set(...this.attribute(this.wire.message(), depth));
      else if (field === 7) node.domain = this.domain();
      else if (field === 8) node.overload = this.text();
    });
    return node;
  }

  private function(span: Span): ModelFunction {
    const signature = emptyNode();
    const nodes: Node[] = [];
    this.fields(span, (field) => {
      if (field === 1) signature.operator = this.text();
      else if (field === 4) signature.inputs.push(this.text());
      else if (field === 5) signature.outputs.push(this.text());
      else if (field === 7) nodes.push(this.node(this.wire.message(), 1));
      else if (field === 10) signature.domain = this.domain();
      else if (field === 11) signature.attributes.set(...this.attribute(this.wire.message(), 1));
      else if (field === 13) signature.overload = this.text();
    });
    return { signature, nodes };
  }

  private attribute(span: Span, depth: number): [string, Attribute] {
    const { wire } = this;
    const attribute: Attribute = { numbers: [] };
    let name = '';
    const take = (value: number): void => {
      this.spend(16);
      attribute.numbers.push(value);
    };
    this.fields(span, (field) => {
      if (field === 1) name = this.text();
      else if (field === 2 || field === 7) wire.floats(4, take);
      else if (field === 3 || field === 8) wire.integers(take);
      else if (field === 4) attribute.text = this.text();
      else if (field === 5) attribute.tensor = this.tensor(wire.message());
      else if (field === 6) attribute.graph = this.graph(wire.message(), depth + 1);
      else if (field === 21) attribute.reference = this.text();
      else if (field === 22) attribute.tensor = this.sparseTensor(wire.message());
    });
    return [name, attribute];
  }

  private tensor(message: Span): StoredTensor {
    const { wire } = this;
    const tensor: StoredTensor = { name: '', type: 0, shape: [], message };
    const entries = new Map<string, string>();
    this.fields(message, (field) => {
      if (field === 1) wire.integers((size) => addRank(tensor.shape, size));
      else if (field === 2) tensor.type = wire.integer();
      else if (field === 8) tensor.name = this.text();
      else if (field === 9) tensor.raw = wire.message();
      else if (field === 13) entries.set(...this.entry(wire.message()));
      else if (field === 14 && wire.integer() === EXTERNAL) tensor.external = entries;
    });
    return withValidShape(tensor);
  }

  private sparseTensor(message: Span): StoredTensor {
    const { wire } = this;
    const parts: (StoredTensor | undefined)[] = [];
    const shape: number[] = [];
    this.fields(message, (field) => {
      if (field === 1 || field === 2) parts[field - 1] = this.tensor(wire.message());
      else if (field === 3) wire.integers((size) => addRank(shape, size));
    });
    const [values, indices] = parts;
    if (!values || !indices) throw new TensorFileError('a sparse tensor lacks its values or its indices');
    return withValidShape({ name: values.name, type: values.type, shape, message, sparse: { values, indices } });
  }

  private entry(span: Span): [string, string] {
    const entry: [string, string] = ['', ''];
    this.fields(span, (field) => {
      if (field <= 2) entry[field - 1] = this.text();
    });
    return entry;
  }

  private valueInfo(span: Span): Declared {
    const { wire } = this;
    const declared: Declared = { name: '', type: 0 };
    const tensorType = (field: number): void => {
      if (field === 1) declared.type = wire.integer();
      else if (field === 2) declared.shape = this.tensorShape(wire.message());
    };
    this.fields(span, (field) => {
      if (field === 1) declared.name = this.text();
      else if (field === 2)
        wire.fields(wire.message(), (kind) => kind === 1 && wire.fields(wire.message(), tensorType));
    });
    return declared;
  }

  private tensorShape(span: Span): (number | string)[] {
    const { wire } = this;
    const shape: (number | string)[] = [];
    wire.fields(span, (field) => {
      if (field !== 1) return;
      let size: number | string = '';
      wire.fields(wire.message(), (kind) => {
        // Some exporters write -1 or 0 for a size that they do not know.
        if (kind === 1) size = wire.integer() > 0 ? wire.integer() : '';
        else if (kind === 2) size = this.text();
      });
      this.spend(16);
      addRank(shape, size);
    });
    return shape;
  }

  private domain(): string {
    return this.text().replace(/^ai\.onnx$/, '');
  }

  private text(): string {
    const text = this.wire.text();
    this.spend(32 + text.length);
    return text;
  }

  private fields(span: Span, visit: (field: number) => void): void {
    this.spend(BYTES_OF_MESSAGE);
    this.wire.fields(span, visit);
  }

  private spend(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes <= MAX_GRAPH_BYTES) return;
    throw new TensorFileError(
      `its graph is too large: without the weights, it would take over ${formatCount(MAX_GRAPH_BYTES / 2 ** 20)} MiB`,
    );
  }
}

function emptyGraph(): Graph {
  return { nodes: [], initializers: new Map(), inputs: [], outputs: new Set(), declared: new Map() };
}

function emptyNode(): Node {
  return { name: '', operator: '', domain: '', overload: '', inputs: [], outputs: [], attributes: new Map() };
}

function addRank<T>(shape: T[], size: T): void {
  if (shape.push(size) > MAX_RANK) throw new TensorFileError(`a tensor has more than ${MAX_RANK} ranks`);
}

function withValidShape(tensor: StoredTensor): StoredTensor {
  if (tensor.shape.every((size) => size >= 0 && Number.isSafeInteger(size))) return tensor;
  throw new TensorFileError(`the tensor ${quote(tensor.name)} has the impossible shape [${tensor.shape.join(', ')}]`);
}
