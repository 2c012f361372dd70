import { isOneToOne } from '../../sharing.js';
import type { Context } from '../context.js';

/** Whether two tiles of the tensor at one depth are always the same or apart, as they are without halos. */
export function isAligned({ nest }: Context, tensor: number): boolean {
  const [access, ...others] = nest.accessesOf(tensor);
  return others.length === 0 && access.subscripts.every((subscript) => isOneToOne(nest, subscript, 0));
}
