import type { TensorContents, TensorDeclaration } from '../../../language/model/design.js';
import { keyOfContents } from '../../../language/model/tensor-data.js';
import { DesignError } from '../design-error.js';
import { derive } from '../formulas/derive.js';
import { sumProducts } from '../formulas/einsum.js';
import { generate } from '../generators/index.js';
import { applyTransform } from '../transforms/index.js';
import { buildTensor } from './builder.js';
import { onesTensor, type Tensor } from './tensor.js';

type ReadFile = (path: string, key?: string) => Tensor;

/** Where a tensor gets those that it is made from. */
export interface Supplier {
  tensorOf(input: TensorContents): Tensor;
  checkpoint(): void;
}

/** The tensor that a declaration stands for. Reading files is the caller's business. */
export function makeTensor(
  declaration: TensorDeclaration,
  readFile: ReadFile,
  supplier = ownSupplier(declaration, readFile),
): Tensor {
  const { name, shape, data, source } = declaration;
  const making = { declaration, checkpoint: supplier.checkpoint };
  switch (data.kind) {
    case 'ones':
      return onesTensor(shape);
    case 'list':
      return buildTensor(shape, (chunk, from) => chunk.set(data.values.slice(from, from + chunk.length)));
    case 'generator':
      return generate(data.generator, data.stream, making);
    case 'transform':
      return applyTransform(data.transform, supplier.tensorOf(data.input), making);
    case 'derived':
      return derive(data.formula, data.inputs.map(supplier.tensorOf), making);
    case 'computed':
      return sumProducts(data, data.inputs.map(supplier.tensorOf), making);
    case 'file': {
      const loaded = readFile(data.path, data.key);
      const ranks = (sizes: readonly number[]): string => sizes.filter((size) => size !== 1).join();
      if (ranks(loaded.shape) === ranks(shape)) return { ...loaded, shape };
      const message = `${name} is declared as [${shape.join(', ')}], but the file holds [${loaded.shape.join(', ')}].`;
      throw new DesignError('tensor-file', message, source);
    }
  }
}

/** Makes each input once. */
function ownSupplier(declaration: TensorDeclaration, readFile: ReadFile): Supplier {
  const made = new Map<string, Tensor>();
  const tensorOf = (input: TensorContents): Tensor => {
    const key = keyOfContents(input);
    const tensor = made.get(key) ?? makeTensor({ ...declaration, ...input }, readFile, supplier);
    made.set(key, tensor);
    return tensor;
  };
  const supplier = { tensorOf, checkpoint: (): void => {} };
  return supplier;
}
