import type { Transform, ValueTransform } from '../../../language/model/tensor-data.js';
import { checkElements } from '../limits.js';
import type { Making } from '../tensors/making.js';
import type { Tensor } from '../tensors/tensor.js';
import { digits } from './digits.js';
import { differences, pruneNm, smooth, topk } from './lines.js';
import { permute } from './permute.js';
import { prunePatterns } from './prune-patterns.js';
import { prune, pruneTiles } from './prune.js';
import { quantize } from './quantize.js';
import { reshape } from './reshape.js';
import type { Transformer } from './transform.js';

const transformers: Record<ValueTransform['name'], Transformer> = {
  prune,
  prune_nm: pruneNm,
  prune_tiles: pruneTiles,
  prune_patterns: prunePatterns,
  topk,
  quantize,
  differences,
  smooth,
  digits,
};

/** The declared shape may have more or fewer ranks of size 1 than the transform gives. */
export function applyTransform(transform: Transform, input: Tensor, making: Making): Tensor {
  const { shape } = making.declaration;
  if (transform.name === 'reshape') return reshape(input, shape);
  if (transform.name === 'permute') return reshape(permute(input, transform.order), shape);
  const declaration = { ...making.declaration, shape: [...input.shape] };
  checkElements(declaration);
  const result = transformers[transform.name](input, transform, { ...making, declaration });
  return result.shape.join() === shape.join() ? result : reshape(result, shape);
}
