import { formatCount } from '../../../../language/format.js';
import { product } from '../../../simulator/tensors/tensor.js';
import { boxOf, isCompressed, representationOf, type Level, type Sparsity, type Spec } from '../spec.js';
import { excerpt, refuse, type Notes } from '../yaml/node.js';
import { extentIn } from './nest.js';

/** A memory has one size for data and metadata. */
export function sizeBitsOf(level: Level, sparsity: Sparsity): number | undefined {
  return level.words === undefined ? undefined : level.words * level.wordBits + metadataRoomOf(level, sparsity);
}

function metadataRoomOf(level: Level, { representations }: Sparsity): number {
  return representations.some((each) => each.level === level) ? (level.metadataBits ?? 0) : 0;
}

/** A run checks each memory as a whole. So what overflows only its data or its metadata is refused here. */
export function checkCapacities({ machine, sparsity, nest }: Spec, notes: Notes): void {
  for (const level of machine.levels) {
    if (level.words === undefined || level.isDummy) continue;
    const name = excerpt(level.name);
    let [words, metadata] = [0, 0];
    for (const keep of nest.keeps.filter((each) => each.level === level)) {
      const tile = product(boxOf(keep.dataSpace, (dimension) => extentIn(nest.loops.slice(keep.depth), dimension)));
      const representation = representationOf(sparsity, keep);
      const stored = isCompressed(representation)
        ? Math.ceil(tile * (keep.dataSpace.density?.share ?? 1) - 1e-9)
        : tile;
      const { format = 'U', metadataBits = 0 } = representation?.ranks.at(-1) ?? {};
      words += stored;
      metadata += format === 'CP' || format === 'RLE' ? stored * metadataBits : format.endsWith('B') ? tile : 0;
    }
    const room = metadataRoomOf(level, sparsity);
    const [taken, capacity] = [words, level.words].map(formatCount);
    const overflow = `The tiles in ${name} take ${taken} words, which exceeds its capacity of ${capacity}`;
    if (room === 0) {
      if (words > level.words) notes.add(level.place, `${overflow}. Timeloop refuses this mapping.`);
      if (level.words === 0) notes.add(level.place, `${name} holds nothing, and gets the smallest size, 1 bit.`);
      continue;
    }
    if (words > level.words) refuse(level.place, `${overflow}.`);
    if (metadata > room && !nest.isStarting) {
      const need = `at least ${formatCount(metadata)} bits`;
      refuse(
        level.place,
        `The metadata in ${name} takes ${need}, which exceeds its metadata capacity of ${formatCount(room)}.`,
      );
    }
    notes.add(level.place, `Data and metadata share one size in ${name}: the sum of its two storages.`);
  }
}
