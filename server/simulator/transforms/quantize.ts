import { functions } from '../../../language/model/formula.js';
import { slicesOf } from '../tensors/walk.js';
import { rewrite, scan, type Transformer } from './transform.js';

export const quantize: Transformer = (input, { args: { bits = 8, per } }, making) => {
  const { count, walk } = slicesOf(input.shape, per);
  const peaks = new Float64Array(count);
  scan(input, making, (chunk) => {
    const slices = walk.next(chunk.length);
    for (let place = 0; place < chunk.length; place++) {
      const magnitude = Math.abs(chunk[place]);
      if (magnitude > peaks[slices[place]]) peaks[slices[place]] = magnitude;
    }
  });
  const most = 2 ** (bits - 1) - 1;
  const divisors = peaks.map((peak) => peak || 1);
  return rewrite(input, making, (chunk) => {
    const slices = walk.next(chunk.length);
    for (let place = 0; place < chunk.length; place++) {
      const scaled = (chunk[place] * most) / divisors[slices[place]];
      const nearest = Math.floor(scaled + 0.5);
      // Only a near tie needs the slower, exact rule.
      chunk[place] = Math.abs(scaled - nearest) < 0.499 ? nearest : functions.round(scaled);
    }
  });
};
