import type { Call } from '../../../language/model/design.js';
import { checkElements, checkTensorSize } from '../limits.js';
import type { Making } from '../tensors/making.js';
import { patternTensor, type Tensor } from '../tensors/tensor.js';
import { blocks, patterns } from './blocks.js';
import { clustered } from './clustered.js';
import { exactly } from './exactly.js';
import type { ElementGenerator, Generator } from './generator.js';
import { nm } from './nm.js';
import { Random } from './random.js';
import { skewed } from './skewed.js';
import { uniform } from './uniform.js';
import { between, laplace, normal } from './values.js';

export const generators: Record<string, Generator> = { uniform, skewed, nm, exactly };

const elementGenerators: Record<string, ElementGenerator> = { blocks, patterns, clustered, normal, laplace, between };

/** `stream` is mixed into the seed. */
export function generate(call: Call, stream: string, making: Making): Tensor {
  const { declaration } = making;
  const { name, args } = call;
  const random = new Random(`positions ${args.seed ?? 0} ${stream}`);
  if (name in generators) {
    const checkSize = (positions: number): void => checkTensorSize(declaration, positions);
    return patternTensor(declaration.shape, generators[name](declaration.shape, args, random, checkSize));
  }
  checkElements(declaration);
  return elementGenerators[name](call, random, making);
}
