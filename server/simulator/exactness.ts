import { formatCount } from '../../language/format.js';
import type { Result } from '../../language/model/result.js';
import type { SourceRange } from '../../language/model/source.js';
import { DesignError } from './design-error.js';
import { sum } from './totals.js';

/** Refuses counts that a double can no longer hold exactly. */
export function checkExact({ name, units, cycles, products, memories, uses }: Result, source: SourceRange): void {
  const bits = Object.values(memories).map(({ tensors }) =>
    sum(Object.values(tensors).map(({ read_bits, write_bits }) => read_bits + write_bits)),
  );
  const totals = {
    slots: units * cycles,
    products: products.dense,
    'bits moved': Math.max(0, ...bits),
    uses: Math.max(...Object.values(uses)),
  };
  checkTotals(name, totals, 'Cost one part of the workload and multiply.', source);
}

/** No term is negative, so a sum that ends below 2^53 was never rounded on the way. */
export function checkTotals(name: string, totals: Record<string, number>, advice: string, source: SourceRange): void {
  for (const [noun, total] of Object.entries(totals)) {
    if (total <= Number.MAX_SAFE_INTEGER) continue;
    const limit = `counts are exact only up to ${formatCount(Number.MAX_SAFE_INTEGER)}`;
    throw new DesignError(
      'limit',
      `${name} has about ${total.toPrecision(2)} ${noun}, and ${limit}. ${advice}`,
      source,
    );
  }
}
