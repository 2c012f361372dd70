import { parse } from 'node:path';
import { formatCount } from '../../../language/format.js';
import { product } from '../../simulator/tensors/tensor.js';
import { ImportError } from '../import/importer.js';
import { quote, TensorFileError } from '../tensor-file-error.js';
import { archiveKeys, readTensor } from '../tensor-files.js';
import { onnxTypes } from './element-types.js';
import type { Declared, Model } from './model.js';
import type { Dense } from './view.js';

interface Sample extends Dense {
  file: string;
  /** Its key in an archive, or the name of its file. */
  name: string;
}

const MAX_SAMPLE_ELEMENTS = 2 ** 26;

/** A sample goes to the input that it is named after, or else to the first free one that it fits. */
export function readSamples({ graph, path }: Model, files: string[]): Map<string, Dense> {
  const { inputs } = graph;
  const samples = files.flatMap(samplesIn);
  if (samples.length !== inputs.length) {
    const given = `${samples.length} ${samples.length === 1 ? 'was' : 'were'} given`;
    throw new ImportError(`It needs one sample for each input, but ${given}. ${inputsText(inputs)}`, path);
  }
  const isNamed = (sample: Sample): boolean => inputs.some(({ name }) => name === sample.name);
  const assigned = new Map<string, Dense>();
  for (const sample of [...samples.filter(isNamed), ...samples.filter((other) => !isNamed(other))]) {
    const free = inputs.filter(({ name }) => !assigned.has(name));
    const named = free.filter(({ name }) => name === sample.name);
    const candidates = named.length > 0 ? named : free;
    const input = candidates.find((candidate) => fitted(sample.shape, candidate));
    if (!input) {
      throw new ImportError(
        `Its shape [${sample.shape.join(', ')}] does not fit. ${inputsText(candidates)}`,
        sample.file,
      );
    }
    checkValues(sample, input);
    assigned.set(input.name, { shape: fitted(sample.shape, input) ?? [], values: sample.values });
  }
  return assigned;
}

function samplesIn(file: string): Sample[] {
  try {
    const keys = archiveKeys(file);
    return (keys.length > 0 ? keys : [undefined]).map((key) => {
      const tensor = readTensor(file, key);
      const length = product(tensor.shape);
      if (length > MAX_SAMPLE_ELEMENTS) {
        throw new ImportError(`A sample may have ${formatCount(MAX_SAMPLE_ELEMENTS)} elements.`, file);
      }
      const values = tensor.values ?? Float64Array.from({ length }, (_, position) => tensor.valueAt(position));
      return { file, name: key ?? parse(file).name, shape: [...tensor.shape], values };
    });
  } catch (error) {
    throw error instanceof TensorFileError ? new ImportError(error.message, file) : error;
  }
}

/** The shape with the input's ranks. A sample may lack those in front, such as the batch. */
function fitted(given: number[], { shape }: Declared): number[] | undefined {
  if (!shape) return given;
  const missing = Array<number>(Math.max(0, shape.length - given.length)).fill(1);
  const full = [...missing, ...given];
  const fits = shape.every((size, rank) => typeof size === 'string' || size === full[rank]);
  return fits && full.length === shape.length ? full : undefined;
}

function checkValues({ values, file }: Sample, input: Declared): void {
  const type = onnxTypes[input.type];
  if (!type?.range) return;
  const [least, greatest] = type.range;
  const wrong = values.find((value) => !Number.isInteger(value) || value < least || value > greatest);
  if (wrong === undefined) return;
  throw new ImportError(`It holds ${wrong}, but the input ${quote(input.name)} is ${type.name}.`, file);
}

function inputsText(inputs: Declared[]): string {
  const sizeText = (size: number | string): string => (/^\w{1,40}$/.test(String(size)) ? String(size) : '?');
  const texts = inputs
    .slice(0, 10)
    .map(({ name, shape }) => `${quote(name)} [${shape?.map(sizeText).join(', ') ?? '...'}]`);
  return `The model takes ${texts.join(', ') || 'nothing'}${inputs.length > texts.length ? ' and more' : ''}.`;
}
