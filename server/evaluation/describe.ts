import { formatCount, formatPercent } from '../../language/format.js';
import { slotClasses, type Blame, type LossClass, type Result, type SlotClass } from '../../language/model/result.js';
import type { SweepState } from '../../language/model/sweep-table.js';

/** What each class of slot means, for legends. */
export const slotMeanings: Record<SlotClass, string> = {
  effectual: 'all operands non-zero',
  zero: 'ran on a zero or on padding',
  gated: 'held idle on a zero',
  overhead: 'added by takes, steal latency, or systolic fill and drain',
  imbalance: 'waiting for other PEs',
  stall: 'waiting for slack, a buffered tile or another stage',
  unfilled: 'no item or stage for the PE',
  memory: 'waiting for bandwidth',
};

const lossPhrases: Record<LossClass, (at: string) => string> = {
  zero: () => 'products on zeros',
  gated: () => 'gated products',
  overhead: () => 'overhead',
  imbalance: (at) => `imbalance across ${at}`,
  stall: (at) => `stalls at ${at}`,
  unfilled: (at) => `unfilled ${at}`,
  memory: (at) => `${at} bandwidth`,
};

/** A noun phrase, such as "imbalance across pe" or "DRAM bandwidth". */
export function describeLoss(loss: Pick<Blame, 'class' | 'at'>): string {
  return lossPhrases[loss.class](loss.at);
}

/** Reads well after "limited by" or "bottleneck:". */
export function describeBottleneck({ cause, at }: Result['bottleneck']): string {
  return cause === 'compute' ? 'compute' : describeLoss({ class: cause, at });
}

/** Units times cycles, unless the parts of a total run different units. */
export function totalSlots({ slots }: Pick<Result, 'slots'>): number {
  return slotClasses.reduce((sum, name) => sum + slots[name], 0);
}

/** As a fraction of all slots, or 0 if there are none. */
export function shareOfSlots(slots: number, result: Result): number {
  return slots === 0 ? 0 : slots / totalSlots(result);
}

/** Such as "43.2% of all slots (120 of 278) are lost to imbalance across pe". */
export function describeBlame(blame: Blame, result: Result): string {
  const share = formatPercent(shareOfSlots(blame.slots, result));
  const counts = `${formatCount(blame.slots)} of ${formatCount(totalSlots(result))}`;
  return `${share} of all slots (${counts}) are lost to ${describeLoss(blame)}`;
}

export function describeSweep({ status, total, done, failed, repeats }: SweepState): string {
  if (status === 'checking') return 'Checking…';
  if (status === 'broken') return 'Not run: fix the errors';
  const points = countOf(total, 'point') + (repeats > 1 ? ` × ${countOf(repeats, 'repeat')}` : '');
  if (status === 'ready') return points;
  const lead = {
    running: `Running: ${formatCount(done)} of`,
    cancelled: `Cancelled at ${formatCount(done)} of`,
    done: 'Done:',
  };
  return `${lead[status]} ${points}${failed > 0 ? ` · ${formatCount(failed)} with missing figures` : ''}`;
}

/** Such as "1 cycle" or "1,085 cycles". */
export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`;
}
