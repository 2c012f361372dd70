import { formatCount } from '../../../language/format.js';
import type { TensorDeclaration } from '../../../language/model/design.js';
import { DesignError } from '../design-error.js';
import { generators } from '../generators/index.js';
import { Random } from '../generators/random.js';
import { limits } from '../limits.js';
import { MAX_BIT_MASK_SIZE } from './mask.js';
import { denseTensor, onesTensor, patternTensor, product, type Tensor } from './tensor.js';

/** The tensor that a declaration stands for. Reading files is the caller's business. */
export function makeTensor(declaration: TensorDeclaration, readFile: (path: string, key?: string) => Tensor): Tensor {
  const { name, shape, data, source } = declaration;
  switch (data.kind) {
    case 'ones':
      return onesTensor(shape);
    case 'list':
      return denseTensor(shape, Float64Array.from(data.values));
    case 'generator': {
      const generator = generators[data.generator.name];
      const { args } = data.generator;
      const size = product(shape);
      const nonZeros = Math.round(size * generator.density(args));
      if (size > MAX_BIT_MASK_SIZE && nonZeros > limits.sparseNonZeros && nonZeros < size) {
        const message =
          `${name} would have ${formatCount(size)} elements, about ${formatCount(nonZeros)} of them non-zero. ` +
          `The limit is ${formatCount(MAX_BIT_MASK_SIZE)} elements or ${formatCount(limits.sparseNonZeros)} ` +
          'non-zeros: cost one part of it, or leave out the generator for a tensor of ones.';
        throw new DesignError('limit', message, source);
      }
      const random = new Random(`positions ${args.seed ?? 0} ${data.stream}`);
      return patternTensor(shape, generator.generate(shape, args, random));
    }
    case 'file': {
      const loaded = readFile(data.path, data.key);
      const ranks = (sizes: readonly number[]): string => sizes.filter((size) => size !== 1).join();
      if (ranks(loaded.shape) === ranks(shape)) return { ...loaded, shape };
      const message = `${name} is declared as [${shape.join(', ')}], but the file holds [${loaded.shape.join(', ')}].`;
      throw new DesignError('tensor-file', message, source);
    }
  }
}
