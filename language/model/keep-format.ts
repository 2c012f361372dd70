import type { Call } from './call.js';

/** How one memory stores one tensor. */
export type KeepFormat = Call;
