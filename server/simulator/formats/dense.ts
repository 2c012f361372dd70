import type { Format } from './format.js';

export const dense: Format = () => ({ compressed: false, elementBits: 0, nonZeroBits: 0, needs: 'shape' });
