import type * as Ort from 'onnxruntime-web';
import { PbfWriter } from 'pbf';
import { readFileSync, statSync } from 'node:fs';
import { quote, TensorFileError } from '../tensor-file-error.js';
import { float16Bits, onnxTypes } from './element-types.js';
import type { Graph, Model, StoredTensor } from './model.js';
import { externalFile } from './stored-tensor.js';
import type { Dense } from './view.js';

export interface Computed extends Dense {
  type: number;
}

/** WebAssembly has 4 GiB, in which the runtime holds the weights twice. */
const MAX_MODEL_GIB = 1.5;
const LONGEST_MESSAGE = 300;

/** The named inner values of a model for these inputs, from ONNX Runtime. */
export async function runModel(
  model: Model,
  samples: Map<string, Dense>,
  names: string[],
): Promise<Map<string, Computed>> {
  if (names.length === 0) return new Map();
  const files = externalFiles(model);
  const bytes = [model.path, ...files.values()].reduce((sum, path) => sum + statSync(path).size, 0);
  if (bytes > MAX_MODEL_GIB * 2 ** 30) {
    throw new TensorFileError(`a model of over ${MAX_MODEL_GIB} GiB cannot be run. Import it without a sample`);
  }
  const ort = await import('onnxruntime-web');
  ort.env.wasm.numThreads = 1;
  ort.env.logLevel = 'fatal';
  const feeds = model.graph.inputs.map(({ name, type }): [string, Ort.Tensor] => {
    const { shape = [], values = new Float32Array() } = samples.get(name) ?? {};
    const typeName = (onnxTypes[type]?.name ?? 'unknown') as 'float32';
    const data = encoders[typeName]?.(values);
    if (!data) throw new TensorFileError(`its input ${quote(name)} has a type for which no sample can be given`);
    return [name, new ort.Tensor(typeName, data as Float32Array, shape)];
  });
  let session: Ort.InferenceSession | undefined;
  try {
    session = await ort.InferenceSession.create(withOutputs(model, names), {
      // Fused or folded operators would round differently from those that the model names.
      graphOptimizationLevel: 'disabled',
      logSeverityLevel: 4,
      externalData: [...files].map(([path, file]) => ({ path, data: readFileSync(file) })),
    });
    const results = await session.run(Object.fromEntries(feeds), names, { logSeverityLevel: 4 });
    return new Map(names.map((name) => [name, denseOf(results[name])]));
  } catch (error) {
    const cause = (error instanceof Error ? error.message : String(error)).replace(/^.*ERROR_MESSAGE: /s, '');
    const brief = cause
      .replace(/\s+/g, ' ')
      .slice(0, LONGEST_MESSAGE)
      .replace(/[. ]+$/, '');
    throw new TensorFileError(`ONNX Runtime cannot run it on the sample: ${brief}. Try without --input`);
  } finally {
    await session?.release();
  }
}

/** A message that follows another of its type is merged into it, so more outputs can simply be appended. */
function withOutputs({ path, graph }: Model, names: string[]): Uint8Array {
  const writer = new PbfWriter();
  const writeOutputs = (): void => {
    for (const name of names) {
      if (!graph.outputs.has(name)) writer.writeMessage(12, () => writer.writeStringField(1, name), undefined);
    }
  };
  writer.writeMessage(7, writeOutputs, undefined);
  return Buffer.concat([readFileSync(path), writer.finish()]);
}

/** By the locations that the model gives. The runtime sees no other files. */
function externalFiles({ path, graph }: Model): Map<string, string> {
  const tensorsIn = ({ initializers, nodes }: Graph): StoredTensor[] => [
    ...initializers.values(),
    ...nodes
      .flatMap(({ attributes }) => [...attributes.values()])
      .flatMap(({ tensor, graph }) => tensor ?? (graph ? tensorsIn(graph) : [])),
  ];
  const external = tensorsIn(graph).filter((tensor) => tensor.external);
  return new Map(external.map((tensor) => [tensor.external?.get('location') ?? '', externalFile(path, tensor)]));
}

function denseOf({ type, dims, data, size }: Ort.Tensor): Computed {
  const [number, own] = Object.entries(onnxTypes).find(([, other]) => other?.name === type) ?? [];
  if (!own || Array.isArray(data)) throw new Error(`it gives a tensor of ${type}`);
  const values = own.decode(Buffer.from(data.buffer, data.byteOffset, data.byteLength), size);
  return { shape: [...dims], type: Number(number), values };
}

const encoders: Record<string, ((values: Dense['values']) => ArrayBufferView) | undefined> = {
  float16: (values) => Uint16Array.from(values, float16Bits),
  float32: (values) => new Float32Array(values),
  float64: (values) => new Float64Array(values),
  bool: (values) => new Uint8Array(values),
  uint8: (values) => new Uint8Array(values),
  int8: (values) => new Int8Array(values),
  uint16: (values) => new Uint16Array(values),
  int16: (values) => new Int16Array(values),
  uint32: (values) => new Uint32Array(values),
  int32: (values) => new Int32Array(values),
  int64: (values) => BigInt64Array.from(values, BigInt),
};
