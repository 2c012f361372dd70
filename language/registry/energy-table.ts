import type { Signature } from './signature.js';

export const energyTable: Signature[] = [];
