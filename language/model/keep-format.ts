import type { Call } from './call.js';

/** How one memory stores one tensor. */
export interface KeepFormat extends Call {
  /** Bits per word in this memory, if not those of the tensor's type. */
  wordBits?: number;
  /** Tensors of the kept one's shape that give the bits of each element. */
  tensors?: { data?: number; meta?: number };
}

/** The tensors that sizing reads, other than the kept one. */
export function tensorsOfFormat({ tensors }: KeepFormat): number[] {
  return [...new Set([tensors?.data, tensors?.meta])].filter((tensor) => tensor !== undefined);
}
