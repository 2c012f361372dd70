export type { Counts } from './counts.js';
export { DesignError } from './design-error.js';
export type { SimulationOptions } from './engine/context.js';
export { simulate } from './engine/engine.js';
export { traceSchedule, type WindowRequest } from './engine/trace.js';
export { simulationKey } from './simulation-key.js';
export { capacityErrors, summarize } from './summary.js';
export { makeTensor } from './tensors/make-tensor.js';
