import type { Mapping } from '../../language/model/design.js';
import { Nest } from './nest.js';

/** Equal for two mappings that have the same counts, so long as their tensor files are unchanged. */
export function simulationKey(mapping: Mapping): string {
  const { workload, architecture, body } = mapping;
  const nest = Nest.of(mapping);
  const parts = {
    workload,
    body,
    axes: architecture.axes,
    memories: architecture.memories.map((_, memory) => nest.countsInstances(memory)),
  };
  return JSON.stringify(parts, (key, value: unknown) => (key === 'source' ? undefined : value));
}
