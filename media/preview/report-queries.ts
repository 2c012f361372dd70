import { balanceQueries } from './balance/queries.js';
import { tensorsQueries } from './tensors/queries.js';
import { peArrayQueries } from './pe-array/queries.js';
import { timelineQueries } from './timeline/queries.js';
import type { ReportQueries } from './view.js';

/** What each view asks at first. */
export const reportQueries: ReportQueries[] = [
  // One view a line.
  peArrayQueries,
  timelineQueries,
  balanceQueries,
  tensorsQueries,
];
