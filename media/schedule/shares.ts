import { formatCount, formatPercent } from '../../language/format.js';
import { slotClasses, type SlotClass } from '../../language/model/result.js';
import { element } from './dom.js';

const meanings: Record<SlotClass, string> = {
  effectual: 'A product with no zero operand',
  zero: 'A product on a zero or on padding',
  gated: 'A gated product: it takes its time but no energy',
  overhead: 'Time added by takes, or by the latency of a steal',
  imbalance: 'Waiting for other PEs',
  stall: 'Out of slack',
  unfilled: 'No item in this visit or wave, or an unused axis',
  memory: 'Waiting for bandwidth, beyond the schedule',
};

/** A list item for each class that has slots, with its colour and share. `slots` parallels `slotClasses`. */
export function shareItems(slots: number[]): HTMLElement[] {
  const total = slots.reduce((sum, count) => sum + count, 0);
  return slotClasses.flatMap((slotClass, at) => {
    if (slots[at] === 0) return [];
    const swatch = element('span', { class: 'swatch' });
    swatch.style.background = `var(--slot-${slotClass})`;
    const title = `${meanings[slotClass]} (${formatCount(slots[at])} of ${formatCount(total)} slots)`;
    return element('li', { title }, swatch, `${slotClass} `, element('b', {}, formatPercent(slots[at] / total)));
  });
}
