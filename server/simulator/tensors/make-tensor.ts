import type { TensorDeclaration } from '../../../language/model/design.js';
import { DesignError } from '../design-error.js';
import { generators } from '../generators/index.js';
import { Random } from '../generators/random.js';
import { checkTensorSize } from '../limits.js';
import { applyTransform } from '../transforms/index.js';
import { denseTensor, onesTensor, patternTensor, type Tensor } from './tensor.js';

/** The tensor that a declaration stands for. Reading files is the caller's business. */
export function makeTensor(declaration: TensorDeclaration, readFile: (path: string, key?: string) => Tensor): Tensor {
  const { name, shape, data, source } = declaration;
  switch (data.kind) {
    case 'ones':
      return onesTensor(shape);
    case 'list':
      return denseTensor(shape, Float64Array.from(data.values));
    case 'generator': {
      const { name: generator, args } = data.generator;
      const random = new Random(`positions ${args.seed ?? 0} ${data.stream}`);
      const checkSize = (positions: number): void => checkTensorSize(declaration, positions);
      return patternTensor(shape, generators[generator](shape, args, random, checkSize));
    }
    case 'transform':
      return applyTransform(data.transform, makeTensor({ ...declaration, ...data.input }, readFile), shape);
    case 'file': {
      const loaded = readFile(data.path, data.key);
      const ranks = (sizes: readonly number[]): string => sizes.filter((size) => size !== 1).join();
      if (ranks(loaded.shape) === ranks(shape)) return { ...loaded, shape };
      const message = `${name} is declared as [${shape.join(', ')}], but the file holds [${loaded.shape.join(', ')}].`;
      throw new DesignError('tensor-file', message, source);
    }
  }
}
