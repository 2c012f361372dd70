import type { ReportQueries } from './view.js';

/** What each view asks at first. */
export const reportQueries: ReportQueries[] = [
  // One view a line.
];
