import type { Call } from '../../../language/model/design.js';
import type { Mask } from '../tensors/mask.js';
import type { Random } from './random.js';

/** Chooses where the non-zeros of a tensor lie. */
export interface Generator {
  /** The share of non-zeros to expect, known before anything is made. */
  density(args: Call['args']): number;
  generate(shape: readonly number[], args: Call['args'], random: Random): Mask;
}
