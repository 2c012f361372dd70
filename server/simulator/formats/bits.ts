import type { KeepFormat } from '../../../language/model/design.js';
import { metadataOf, type Encoding } from './format.js';

/** The general format. `amountsOf` reads a tensor of bits. */
export function bitsEncoding(
  { args, tensors }: KeepFormat,
  amountsOf: (tensor: number) => (position: number) => number,
): Encoding {
  const { data, meta: elementBits = 0, per_nonzero: nonZeroBits = 0 } = args;
  const compressed = data === undefined;
  const needs = compressed || nonZeroBits > 0 ? 'count' : 'shape';
  const constant: Encoding = { compressed, elementBits, nonZeroBits, needs };
  if (!tensors) return constant;
  const [dataAt, metaAt] = [tensors.data, tensors.meta].map((tensor) =>
    tensor === undefined ? undefined : amountsOf(tensor),
  );
  return {
    ...constant,
    needs: 'place',
    streamBits: (set) =>
      metadataOf(constant, set) + (dataAt ? set.sumOf(dataAt) : 0) + (metaAt ? set.sumOf(metaAt) : 0),
    bitsAt: (position, isNonZero) => ({
      metadata: elementBits + (isNonZero ? nonZeroBits : 0) + (metaAt?.(position) ?? 0),
      data: dataAt?.(position) ?? 0,
    }),
  };
}
