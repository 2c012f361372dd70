import type { ViewDefinition } from './view.js';

/** The frame puts the tabs in order. */
export const views: ViewDefinition[] = [
  // One view a line.
];
