import type { Call } from '../model/design.js';
import type { DimensionName, Quantity } from './units.js';

/** What a built-in takes and means. Checks, and whatever explains a built-in to the user, read only this. */
export interface Signature {
  name: string;
  doc: string;
  parameters: SignatureParameter[];
  /** Its one parameter takes any number of positional arguments. */
  variadic?: boolean;
  /** It can, or has to, end in `for` and its variables. */
  reduces?: 'optionally' | 'always';
  /** A function that has a value only while a block runs. */
  onlyInTakes?: boolean;
  /** A function of constants. What it gives counts as assumed, with this note. */
  estimate?(args: Call['args']): { quantity: Quantity; note: string };
  /** Says what is wrong with arguments that are each in range. A generator is asked again with its tensor. */
  faultOf?(args: Call['args'], tensor?: { name: string; shape: number[] }): string | undefined;
}

export interface SignatureParameter {
  name: string;
  doc: string;
  type: NumberType | 'rank' | 'text' | 'tensor' | 'index' | 'data' | 'order' | 'sizes' | 'any';
  default?: number;
  /** It may be left out although it has no default. */
  optional?: boolean;
}

export interface NumberType {
  /** Plain if absent. */
  dimension?: DimensionName;
  whole?: boolean;
  positive?: boolean;
  min?: number;
  max?: number;
}

export const positiveWhole: NumberType = { whole: true, positive: true };
export const naturalNumber: NumberType = { whole: true, min: 0 };
export const fraction: NumberType = { min: 0, max: 1 };
