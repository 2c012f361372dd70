import type { Format } from './format.js';

export const bitmask: Format = () => ({ compressed: true, elementBits: 1, nonZeroBits: 0, needs: 'count' });
