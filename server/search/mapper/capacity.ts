import type { Subscript } from '../../../language/model/design.js';
import { accessesTo } from '../../../language/model/workload.js';
import { BYPASSED, type Candidate, type Space } from './space.js';

/** A memory that the candidate overfills whatever the data, judged by the dense tiles of the nest's first visit. */
export function surelyOverfull(space: Space, { steps, formats }: Candidate): number | undefined {
  const { workload, architecture } = space.mapping;
  const held = architecture.memories.map(() => 0);
  space.tiles.forEach(({ tensor, keep, depth, formats: options }, tile) => {
    const format = formats[tile] === BYPASSED ? undefined : options[formats[tile]].value;
    if (format?.name !== 'dense' || mayNotHappen(space, depth)) return;
    const lengths = [...space.sizes];
    space.cuts.forEach(
      ({ index, loop }, cut) => loop < depth && (lengths[index] = Math.min(lengths[index], steps[cut])),
    );
    const [{ subscripts }] = accessesTo(workload, tensor);
    const indices = subscripts.flatMap(({ terms }) => terms.map(({ index }) => index));
    if (new Set(indices).size < indices.length) return;
    const { shape, wordBits = 0 } = workload.tensors[tensor];
    const elements = subscripts.reduce((count, each, rank) => count * fewestValues(each, lengths, shape[rank]), 1);
    held[keep.memory] += elements * Math.floor(format.wordBits ?? wordBits) * (keep.buffers ?? 1);
  });
  const memory = architecture.memories.findIndex(({ sizeBits = Infinity }, place) => held[place] > sizeBits);
  return memory < 0 ? undefined : memory;
}

/** A test stands above, or a loop whose items may be dropped. */
function mayNotHappen({ blocks, loops, mapping }: Space, depth: number): boolean {
  const hasTest = (at: number): boolean =>
    blocks[at].statements.some((each) => each.kind === 'skip' || each.kind === 'gate');
  const mayPack = loops
    .slice(0, depth)
    .some((loop, at) => loop.kind === 'parallel' && (loop.policy.name === 'pack' || mapping.holes.loops[at].policies));
  return blocks.some((_, at) => hasTest(at) && (at <= depth || mayPack));
}

/** A sum of ranges has at least as many values as if all strides were 1, less those that may lie outside the tensor. */
function fewestValues({ terms, offset }: Subscript, lengths: number[], size: number): number {
  let [values, lowest, highest] = [1, offset, offset];
  for (const { index, coefficient } of terms) {
    values += lengths[index] - 1;
    lowest += Math.min(0, coefficient * (lengths[index] - 1));
    highest += Math.max(0, coefficient * (lengths[index] - 1));
  }
  return Math.max(0, values - Math.max(0, -lowest) - Math.max(0, highest - size + 1));
}
