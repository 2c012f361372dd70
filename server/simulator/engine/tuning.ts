/** Sizes that trade time for memory. No count depends on them, which tests show by making them tiny. */
export const defaultTuning = {
  /** The most items in one batch of the kernel, and the most 64-bit words in all their rows. */
  batchItems: 2 ** 16,
  batchWords: 2 ** 22,
  /** A batch of this many leaves hides the cost of starting it. */
  ampleBatch: 2 ** 10,
  /** A leaf with more points than this is better cut up; one with more than `rowLimit` is not packed to a row. */
  rowPoints: 2 ** 13,
  rowLimit: 2 ** 16,
  /** A PE with more points than this fills a row of its own. */
  segmentPoints: 512,
  /** Packed rows in the kernel's memory. */
  kernelBytes: 2 ** 27,
  /** The work, in ticks, after which an answer about the schedule stops short and says so. */
  answerWork: 2 ** 23,
  /** With this many visits of the outermost `parallel`, most are shorter than a bin of a wide window. */
  manyRounds: 256,
  /** Any other cache, in numbers held. */
  cacheNumbers: 2 ** 23,
};

export type Tuning = typeof defaultTuning;
