import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_TIME_LIMIT_MINUTES } from '../evaluation/time-limit.js';
import { MOST_DEFAULT_THREADS, MOST_THREADS } from '../evaluation/worker-pool.js';

export const threadsOption = new Option(
  '--threads <count>',
  `simulate on this many threads (default: one per core, up to ${MOST_DEFAULT_THREADS})`,
).argParser((text) => {
  if (/^\d+$/.test(text) && Number(text) <= MOST_THREADS) return Number(text);
  throw new InvalidArgumentError(`Give a whole number up to ${MOST_THREADS}, or 0 for the default.`);
});

export const timeLimitOption = new Option(
  '--time-limit <minutes>',
  `refuse a mapping or layer that would take longer; 0 for no limit (default: ${DEFAULT_TIME_LIMIT_MINUTES})`,
).argParser((text) => {
  if (/^(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number of minutes, such as 90 or 0.5, or 0 for no limit.');
});

export function cycleOption(flag: string, description: string): Option {
  return new Option(`${flag} <cycle>`, description).argParser((text) => {
    // Reports print counts with commas, and those get pasted.
    const cycle = /^(\d+|\d{1,3}(,\d{3})+)$/.test(text) ? Number(text.replaceAll(',', '')) : NaN;
    if (Number.isSafeInteger(cycle)) return cycle;
    throw new InvalidArgumentError('Give a whole number of cycles, counted from 0.');
  });
}
