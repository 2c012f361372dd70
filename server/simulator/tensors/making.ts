import type { TensorDeclaration } from '../../../language/model/design.js';
import { DesignError } from '../design-error.js';
import { checkElements } from '../limits.js';
import { buildTensor, CHUNK, firstNotFinite, nameOfElement } from './builder.js';
import type { Tensor } from './tensor.js';

/** The tensor that is being made, for errors, and a way to be cancelled meanwhile. */
export interface Making {
  declaration: TensorDeclaration;
  checkpoint(): void;
}

/** `chunk` holds the elements from a position on. */
export function checkFinite({ name, shape, source }: TensorDeclaration, chunk: Float64Array, from: number): void {
  const place = firstNotFinite(chunk);
  if (place < 0) return;
  const element = nameOfElement(name, shape, from + place);
  const fault = Number.isNaN(chunk[place]) ? 'is not a number, as 0 / 0 is not' : 'is infinite, as 1 / 0 is';
  throw new DesignError('value', `${element} ${fault}. Every element must be a finite number.`, source);
}

/** The tensor that `fill` writes in order, a whole number of `slab` elements at a time. */
export function fillTensor(
  { declaration, checkpoint }: Making,
  fill: (chunk: Float64Array, from: number) => void,
  slab = 1,
): Tensor {
  checkElements(declaration);
  const fillChecked = (chunk: Float64Array, from: number): void => {
    checkpoint();
    fill(chunk, from);
    checkFinite(declaration, chunk, from);
  };
  return buildTensor(declaration.shape, fillChecked, slab * Math.ceil(CHUNK / slab));
}
