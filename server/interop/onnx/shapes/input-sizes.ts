import type { Declared } from '../model.js';
import { symbol, type Size } from './size.js';

export interface InputSizes {
  shapes: Map<string, Size[]>;
  /** By their names in the model. */
  symbols: Map<string, Size>;
  /** The sizes that the model leaves open and no sample fixes, with their defaults. */
  parameters: Map<string, number>;
}

const IMAGE_SIDE = 224;
const VOLUME_SIDE = 64;
const SEQUENCE_LENGTH = 128;

/** `identifier` gives a new name at each call. */
export function inputSizes(
  inputs: Declared[],
  identifier: (name: string) => string,
  samples?: Map<string, { shape: number[] }>,
): InputSizes {
  const sizes: InputSizes = { shapes: new Map(), symbols: new Map(), parameters: new Map() };
  for (const input of inputs) {
    const sample = samples?.get(input.name)?.shape;
    const shape = input.shape?.map((size, rank, all) => {
      if (typeof size === 'number') return size;
      const named = /\w/.test(size);
      // Exporters leave the batch of every input without a name, and mean the same.
      const name = named ? size : rank === 0 ? 'batch' : `${input.name}_${rank}`;
      let value = sample?.[rank] ?? sizes.symbols.get(name);
      if (value === undefined) {
        const [parameter, assumed] = [identifier(name), defaultOf(name, rank, all.length)];
        sizes.parameters.set(parameter, assumed);
        value = symbol(parameter, assumed);
      }
      sizes.symbols.set(name, value);
      return value;
    });
    const known = shape ?? sample;
    if (known) sizes.shapes.set(input.name, known);
  }
  return sizes;
}

export function assumedSizes({ parameters }: InputSizes): string {
  return [...parameters]
    .slice(0, 20)
    .map((entry) => entry.join(' = '))
    .join(', ');
}

function defaultOf(name: string, rank: number, ranks: number): number {
  if (/seq|len|time|token|frame/i.test(name) && ranks <= 4) return SEQUENCE_LENGTH;
  if (rank === 0 || /batch/i.test(name)) return 1;
  if (/chan/i.test(name) || (ranks === 4 && rank === 1 && /^c$/i.test(name))) return 3;
  return ranks === 4 ? IMAGE_SIDE : ranks > 4 ? VOLUME_SIDE : SEQUENCE_LENGTH;
}
