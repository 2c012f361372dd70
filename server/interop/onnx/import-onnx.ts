import { basename, parse } from 'node:path';
import { formatCount } from '../../../language/format.js';
import { ImportError, type Imported, type ImportRequest } from '../import/importer.js';
import { Identifiers, pathFrom, quoted } from '../import/source-text.js';
import { quote, TensorFileError } from '../tensor-file-error.js';
import { activationsOf, withMeasuredShapes } from './activations.js';
import { openConstant } from './constants.js';
import { DENSE, designText, type NamedLayer } from './design-text.js';
import { networkOf, type Layer, type Network, type Operand } from './layers.js';
import { npzOf } from './npz-writer.js';
import { parseModel } from './parse-model.js';
import { readSamples } from './samples.js';
import { Inference } from './shapes/infer.js';
import { assumedSizes, inputSizes } from './shapes/input-sizes.js';
import { valueOf } from './shapes/size.js';
import { NoValues, Placeholder } from './stored-tensor.js';
import { templates } from './workloads.js';

const MAX_LAYERS = 10_000;
const MAX_OPERATORS_LISTED = 60;

export async function importOnnx(request: ImportRequest): Promise<Imported> {
  const [path] = request.inputs;
  try {
    return await importModel(path, request);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') throw new ImportError('There is no such file.', path);
    if (code === 'EACCES' || code === 'EPERM') throw new ImportError('Permission to read it is denied.', path);
    throw error instanceof TensorFileError ? new ImportError(sentence(message), path) : error;
  }
}

async function importModel(path: string, { output, samples: sampleFiles = [] }: ImportRequest): Promise<Imported> {
  const model = parseModel(path);
  const samples = sampleFiles.length > 0 ? readSamples(model, sampleFiles) : undefined;
  const parameterNames = new Identifiers([
    'Weights',
    'Inputs',
    'floor',
    'max',
    'load',
    'uniform',
    'reshape',
    'permute',
  ]);
  const sizes = inputSizes(model.graph.inputs, (name) => parameterNames.fresh(name, 'size'), samples);
  const inferred = new Inference(model, sizes);
  const inference = samples ? await withMeasuredShapes(inferred, samples) : inferred;
  const network = networkOf(inference);
  checkLayerCount(network);

  const companion = `${parse(output).name}-activations.npz`;
  const sources = new DataSources(inference, pathFrom(output, path), samples && companion);
  const layerNames = new Identifiers();
  const layers = network.layers.map((layer): NamedLayer => {
    const name = layerNames.fresh(layer.node.name || layer.node.outputs[0], layer.kind);
    return { ...layer, name, data: layer.operands.map((_, side) => sources.dataOf(layer, name, side)) };
  });
  const companions =
    samples && sources.wanted.size > 0
      ? [{ name: companion, bytes: npzOf(await activationsOf(inference, samples, sources.wanted)) }]
      : [];

  const stands = ['Weights', 'Inputs'].filter((name) => layers.some(({ data }) => data.includes(name)));
  const parameters = new Map<string, number | string>(sizes.parameters);
  for (const name of stands) parameters.set(name, DENSE);
  const text = designText({ source: basename(path), name: parse(path).name, parameters, layers });
  const notes = [...operatorNotes(network), ...sizeNotes(inference), ...sources.notes()];
  return { text, companions, notes: notes.map((message) => ({ file: path, message })) };
}

function checkLayerCount({ layers, uncounted }: Network): void {
  if (layers.length > MAX_LAYERS) throw new TensorFileError(`it has more than ${formatCount(MAX_LAYERS)} layers`);
  if (layers.length > 0) return;
  const others = uncounted.size > 0 ? `. Lacuna does not count the products of ${listed(uncounted)}` : '';
  throw new TensorFileError(`it has no convolution or matrix product to import${others}`);
}

/** Decides where each operand's elements come from: the model, a run of it, or a parameter of the network. */
class DataSources {
  /** What a run must give, by its key in the companion. */
  readonly wanted = new Map<string, { layer: Layer; operand: Operand }>();
  /** The layers that lack real data, by the note that says so. */
  private readonly lacking = new Map<string, Set<string>>();

  constructor(
    private readonly inference: Inference,
    private readonly modelFile: string,
    private readonly companion: string | undefined,
  ) {}

  dataOf(layer: Layer, name: string, side: number): string {
    const operand = layer.operands[side];
    const parameter = templates[layer.kind].data[side];
    const named = !layer.node.inlined || !operand.fact.producer?.inlined;
    let cause = named ? 'no sample input was given (--input x.npy)' : "they lie inside the model's functions";
    if (operand.fact.constant) {
      try {
        return this.stored(layer, operand);
      } catch (error) {
        if (!(error instanceof NoValues)) throw error;
        if (error instanceof Placeholder && this.companion !== undefined) {
          throw new TensorFileError(
            `a sample would not give real activations, as ${error.message}. Import without one`,
          );
        }
        cause = error.message;
      }
    } else if (parameter === 'Weights') cause = 'they are inputs of the model';
    if (this.companion === undefined || !named) {
      return this.standIn(operand.fact.constant || parameter === 'Weights' ? 'Weights' : 'Inputs', cause, name);
    }
    const key = parameter === 'Inputs' ? name : `${name}.${parameter.toLowerCase()}`;
    this.wanted.set(key, { layer, operand });
    return load(this.companion, key);
  }

  notes(): string[] {
    return [...this.lacking].map(([note, names]) => {
      const [first] = names;
      return note.replace('LAYERS', names.size === 1 ? first : `${formatCount(names.size)} layers`);
    });
  }

  private stored({ node }: Layer, { name, input, fact, order, shape }: Operand): string {
    openConstant(this.inference, name, [node, input]);
    if (quoted(name) === undefined) throw new NoValues(`the name ${quote(name)} has a line break`);
    const sizes = fact.shape.map(valueOf);
    const moved = order.filter((rank) => sizes[rank] !== 1);
    const inOrder = moved.every((rank, at) => at === 0 || rank > moved[at - 1]);
    const data = inOrder ? load(this.modelFile, name) : `permute(${load(this.modelFile, name)}, [${order.join(', ')}])`;
    return moved.map((rank) => sizes[rank]).join() === shape.filter((size) => size !== 1).join()
      ? data
      : `reshape(${data})`;
  }

  private standIn(parameter: 'Weights' | 'Inputs', cause: string, layer: string): string {
    const what = parameter === 'Weights' ? 'weights' : 'activations';
    const note = `The ${what} of LAYERS are the network's parameter ${parameter}, dense by default, as ${cause}.`;
    this.lacking.set(note, (this.lacking.get(note) ?? new Set<string>()).add(layer));
    return parameter;
  }
}

function load(file: string, key: string): string {
  const path = quoted(file);
  if (path === undefined) throw new TensorFileError(`a design cannot name ${quote(file)}, which has a line break`);
  return `load(${path}, key: ${quoted(key)})`;
}

function operatorNotes({ free, uncounted }: Network): string[] {
  return [
    ...(uncounted.size > 0
      ? [`Not counted, though they may have products, so the total may be low: ${listed(uncounted)}.`]
      : []),
    ...(free.size > 0 ? [`These operators cost nothing here, nor do biases: ${listed(free)}.`] : []),
  ];
}

function sizeNotes({ sizes }: Inference): string[] {
  const { parameters, symbols } = sizes;
  if (symbols.size === 0) return [];
  if (parameters.size > 0) {
    return [`The model leaves sizes open. They are parameters of the network, assumed to be ${assumedSizes(sizes)}.`];
  }
  const fixed = [...symbols].map(([name, size]) => `${quote(name)} at ${valueOf(size)}`).join(', ');
  return [`The sample fixes the sizes that the model leaves open: ${fixed}.`];
}

function listed(counts: Map<string, number>): string {
  const names = [...counts].slice(0, MAX_OPERATORS_LISTED).map(([name, count]) => `${name} (${formatCount(count)})`);
  return names.join(', ') + (counts.size > names.length ? ' and others' : '');
}

function sentence(clause: string): string {
  return `${clause[0].toUpperCase()}${clause.slice(1)}.`;
}
