import type { Mapping } from '../../language/model/design.js';
import { tensorsOf } from '../../language/model/formula.js';
import { tensorsOfFormat } from '../../language/model/keep-format.js';
import { keyOfContents } from '../../language/model/tensor-data.js';
import { Nest } from './nest.js';

/** Equal for two mappings that have the same counts, so long as their tensor files are unchanged. */
export function simulationKey(mapping: Mapping): string {
  const { workload, architecture, body } = mapping;
  const nest = Nest.of(mapping);
  const read = tensorsRead(nest);
  const timesTransfers = nest.levels.some(({ buffered }) => buffered);
  const parts = {
    ...workload,
    tensors: workload.tensors.map((tensor, place) => read.has(place) && [tensor.wordBits, keyOfContents(tensor)]),
    body,
    axes: architecture.axes,
    memories: architecture.memories.map(({ bandwidth, readBandwidth, writeBandwidth }, memory) => [
      nest.countsInstances(memory),
      timesTransfers && [bandwidth, readBandwidth, writeBandwidth],
    ]),
  };
  return JSON.stringify(parts, (key, value: unknown) => (key === 'source' ? undefined : value));
}

function tensorsRead({ mapping, levels, keeps, uses }: Nest): Set<number> {
  const { output, factors } = mapping.workload;
  const parallels = levels.flatMap(({ end }) => (end.kind === 'parallel' ? [end] : []));
  const formulas = [
    ...levels.flatMap(({ takes }) => takes?.time ?? []),
    ...uses.map(({ statement }) => statement.times),
    ...parallels.flatMap(({ estimate }) => estimate ?? []),
  ];
  return new Set([
    ...[output, ...factors].map(({ tensor }) => tensor),
    ...formulas.flatMap((formula) => tensorsOf(formula)),
    ...parallels.flatMap(({ reach }) => reach ?? []),
    ...keeps.flatMap(({ format }) => tensorsOfFormat(format)),
  ]);
}
