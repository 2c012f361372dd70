import { architectureView } from './architecture/index.js';
import { balanceView } from './balance/index.js';
import { tensorsView } from './tensors/index.js';
import { peArrayView } from './pe-array/index.js';
import { timelineView } from './timeline/index.js';
import { compareView } from './compare/index.js';
import { overviewView } from './overview/index.js';
import type { ViewDefinition } from './view.js';

/** The frame puts the tabs in order. */
export const views: ViewDefinition[] = [
  overviewView,
  compareView,
  // One view a line.
  peArrayView,
  timelineView,
  balanceView,
  architectureView,
  tensorsView,
];
