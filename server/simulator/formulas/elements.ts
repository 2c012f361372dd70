import { BlockMask } from '../tensors/block-mask.js';
import { BitMask, FullMask } from '../tensors/mask.js';
import { product, type Tensor } from '../tensors/tensor.js';
import { literal, type Program, type Value } from './program.js';

export interface Place {
  /** A condition: false for padding. */
  inside: string;
  /** Row-major. */
  position: string;
}

/** The subscripts are whole. Those that change least often come first, so that their share leaves the inner loops. */
export function placeOf(program: Program, shape: readonly number[], subscripts: Value[]): Place {
  const ranks = [...shape.keys()].sort((a, b) => subscripts[a].depth - subscripts[b].depth);
  let place: Place | undefined;
  for (const rank of ranks) {
    const { code } = subscripts[rank];
    const inside = `${code} >= 0 && ${code} < ${Number(shape[rank])}`;
    const offset = `${code} * ${product(shape.slice(rank + 1))}`;
    place = {
      inside: place ? `${program.step(place.inside).code} && ${inside}` : inside,
      position: place ? `${program.step(place.position).code} + ${offset}` : offset,
    };
  }
  return place ?? { inside: 'true', position: '0' };
}

export function readElement(program: Program, tensor: Tensor, subscripts: Value[]): Value {
  const { values, isPattern, mask } = tensor;
  if (mask.nonZeros === 0) return literal(0);
  const { inside, position } = placeOf(program, tensor.shape, subscripts);
  const read = (code: string, bound?: number): Value => program.step(`${inside} ? ${code} : 0`, bound);
  if (values) {
    const isWhole = !(values instanceof Float32Array || values instanceof Float64Array);
    return read(`${program.capture(values)}[${position}]`, isWhole ? 256 ** values.BYTES_PER_ELEMENT : undefined);
  }
  if (isPattern && mask instanceof FullMask) return read('1', 1);
  const bits = isPattern && mask instanceof BlockMask ? mask.bits : mask;
  if (isPattern && bits instanceof BitMask) {
    const { code } = program.step(position);
    return read(`(${program.capture(bits.words)}[${code} >>> 5] >>> ${code}) & 1`, 1);
  }
  return read(`${program.capture(tensor)}.valueAt(${position})`, isPattern ? 1 : undefined);
}
