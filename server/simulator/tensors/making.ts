import type { TensorDeclaration } from '../../../language/model/design.js';
import { DesignError } from '../design-error.js';
import { firstNotFinite, nameOfElement } from './builder.js';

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
