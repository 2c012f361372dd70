import { formatCount } from '../../../language/format.js';
import type { FormatLevel } from '../../../language/model/design.js';
import { DesignError } from '../design-error.js';
import { fullestFibre } from '../engine/tiles/fullest-fibre.js';
import { TooManyToVisit } from '../engine/tiles/occupied-cells.js';
import type { KeptTile, Nest } from '../nest.js';
import { product, type Tensor } from '../tensors/tensor.js';
import { bitmask } from './bitmask.js';
import { bitsEncoding } from './bits.js';
import { coo } from './coo.js';
import { csr } from './csr.js';
import { dense } from './dense.js';
import { metadataOf, type Encoding, type Format, type TileBounds } from './format.js';
import { levelsEncoding, periodsOf } from './levels.js';
import { startsOnBlocks } from './placement.js';
import { rle } from './rle.js';
import { inWholeBits } from './rounding.js';

/** Those that need nothing but numbers. All others are levels or `bits`. */
export const formats: Record<string, Format> = { dense, bitmask, rle, csr, coo };

/** A `keep`, or one that might be. */
type Use = Pick<KeptTile, 'tensor' | 'format'> & Partial<KeptTile>;

/** Bits per word of a tensor in one memory. What a mean width has beyond whole bits counts as metadata. */
export function wordBitsOf(nest: Nest, keep: Use): number {
  return Math.floor(meanWordBits(nest, keep));
}

/** For tiles whose ranges are at most `extents` long. Of `tensors`, it reads those that give bits. */
export function encodingOf(
  nest: Nest,
  keep: Use,
  extents: readonly number[],
  tensor: Tensor,
  tensors: readonly Tensor[] = [],
): Encoding {
  const { format } = keep;
  const bounds = boundsOf(nest, keep, extents, tensor);
  let exact: Encoding;
  if (format.levels) exact = checkedLevels(format.levels, bounds, nest, keep, tensor);
  else if (format.name === 'bits')
    exact = bitsEncoding(format, (place) => amountsOf(nest, keep, place, tensors[place]));
  else exact = formats[format.name](format.args, bounds);
  return inWholeBits(exact, format, bounds.wordBits);
}

function meanWordBits(nest: Nest, { tensor, format }: Use): number {
  return format.wordBits ?? nest.mapping.workload.tensors[tensor].wordBits ?? 0;
}

function boundsOf(nest: Nest, keep: Use, extents: readonly number[], { shape, mask }: Tensor): TileBounds {
  const [access, ...others] = nest.accessesOf(keep.tensor);
  const periods = periodsOf(keep.format.levels ?? [], shape.length);
  const spans = access.subscripts.map(({ terms }, rank) => {
    const reach = terms.map((term) => Math.abs(term.coefficient) * (extents[term.index] - 1));
    const span = reach.reduce((a, b) => a + b, 1);
    const period = periods[rank];
    const lead = startsOnBlocks(nest, keep.tensor, keep.depth ?? 0, rank, period) ? 0 : period - 1;
    // Two uses of a tensor can lie anywhere in it.
    return period * Math.ceil((others.length > 0 ? shape[rank] : Math.min(lead + span, shape[rank])) / period);
  });
  return { spans, nonZeros: Math.min(product(spans), mask.nonZeros), wordBits: meanWordBits(nest, keep) };
}

/** The tensor is looked at when the first set is sized, as some callers only ask for the widths. */
function checkedLevels(levels: FormatLevel[], bounds: TileBounds, nest: Nest, keep: Use, tensor: Tensor): Encoding {
  const exact = levelsEncoding(levels, bounds);
  const { name } = nest.mapping.workload.tensors[keep.tensor];
  const { isFixed, slots = 0 } = levels[levels.length - 1];
  let isChecked = !isFixed;
  const checkSlots = (): void => {
    const fullest = fullestFibre(tensor, levels);
    if (fullest <= slots) return;
    const room = `${keep.format.name} has room for ${formatCount(slots)}`;
    const advice = "Prune it first, or check that 'along' is the rank that is pruned.";
    throw faultOf(nest, keep, `${name} has a block with ${formatCount(fullest)} non-zeros, but ${room}. ${advice}`);
  };
  return {
    ...exact,
    streamBits(set) {
      try {
        if (!isChecked) checkSlots();
        isChecked = true;
        return metadataOf(exact, set);
      } catch (error) {
        if (!(error instanceof TooManyToVisit)) throw error;
        const advice = 'Choose blocks that divide its shape, or a smaller tensor.';
        throw faultOf(nest, keep, `Sizing ${name} in this format means visiting more than 2^31 non-zeros. ${advice}`);
      }
    },
  };
}

function amountsOf(nest: Nest, keep: Use, place: number, tensor: Tensor): (position: number) => number {
  return (position) => {
    const bits = tensor.valueAt(position);
    if (bits >= 0 && bits <= 2 ** 40) return bits;
    const { name } = nest.mapping.workload.tensors[place];
    throw faultOf(nest, keep, `${name} gives the bits of each element, from 0 to 2^40, but holds ${bits}.`);
  };
}

function faultOf(nest: Nest, { statement }: Use, message: string): DesignError {
  return new DesignError('format', message, statement?.source ?? nest.mapping.source);
}
