import type { Run } from '../../../../language/model/design.js';
import { product, type Tensor } from '../../../simulator/tensors/tensor.js';
import { upkeepOf } from '../../../simulator/upkeep.js';
import { BYPASSED, type Candidate, type Space } from '../space.js';
import { Facts, type TensorFacts } from './facts.js';
import type { Footprint } from './footprint.js';
import { bitOf, Shape } from './shape.js';
import { TimeModel, type Outlook } from './time.js';

export interface ModelCost {
  cycles: number;
  energy: number;
  /** The fullest memory, and what it must hold over its size. */
  fullest: number;
  fullness: number;
}

/**
 * Costs a candidate in microseconds, from lengths and densities alone. It is exact for most dense nests whose tiles
 * divide their ranges. It only ranks: nothing that it gives is ever shown.
 */
export class CostModel {
  private readonly facts: Facts;
  private readonly tensors: TensorFacts[];
  private readonly shape: Shape;
  private readonly time: TimeModel;
  private readonly products: number;
  private readonly staticPj: number;
  /** By memory, in bits; and its instances that work. */
  private readonly read: Float64Array;
  private readonly written: Float64Array;
  private readonly held: Float64Array;
  private readonly instances: Float64Array;

  constructor(
    private readonly space: Space,
    data: readonly Tensor[],
    private readonly outlook: Outlook,
  ) {
    const { architecture } = space.mapping;
    this.facts = new Facts(space, data);
    this.tensors = [...this.facts.tensors.values()];
    this.shape = new Shape(space);
    this.time = new TimeModel(space, this.facts, this.shape, outlook);
    this.products = product(space.sizes);
    this.staticPj = upkeepOf(architecture, 1).static_energy_pj;
    [this.read, this.written, this.held, this.instances] = [0, 0, 0, 0].map(
      () => new Float64Array(architecture.memories.length),
    );
  }

  /** The candidate is settled. */
  cost(candidate: Candidate): ModelCost {
    const { memories, units } = this.space.mapping.architecture;
    const { read, written, held, instances, time } = this;
    this.shape.take(candidate);
    let cycles = time.cycles(candidate);
    read.fill(0);
    written.fill(0);
    held.fill(0);
    instances.fill(1);
    for (const tensor of this.tensors) for (const use of tensor.footprints) this.addTraffic(candidate, tensor, use);

    const run = this.space.blocks[this.space.loops.length].end as Run;
    let energy = this.products * time.executed * units[run.unit].energyPj + time.usesEnergy;
    let [fullest, fullness] = [0, 0];
    for (let at = 0; at < memories.length; at++) {
      const { bandwidth = Infinity, readBandwidth = Infinity, writeBandwidth = Infinity, sizeBits } = memories[at];
      const needed = Math.max(
        (read[at] + written[at]) / bandwidth,
        read[at] / readBandwidth,
        written[at] / writeBandwidth,
      );
      cycles = Math.max(cycles, needed / instances[at]);
      energy += read[at] * memories[at].readPjPerBit + written[at] * memories[at].writePjPerBit;
      if (sizeBits !== undefined && held[at] / sizeBits > fullness) [fullest, fullness] = [at, held[at] / sizeBits];
    }
    return { cycles, energy: energy + this.staticPj * cycles, fullest, fullness };
  }

  private addTraffic(candidate: Candidate, facts: TensorFacts, use: Footprint): void {
    const { shape, space, read, written } = this;
    const { density, isOutput } = facts;
    let [parent, parentBits] = [-1, 0];
    /** The elements of the output that have come to the parent without a sum. */
    let fresh = 0;
    for (const tile of facts.tiles) {
      if (candidate.formats[tile] === BYPASSED) continue;
      const { depth, keep } = space.tiles[tile];
      const { elementBits, nonZeroBits } = this.facts.widths[tile][candidate.formats[tile]];
      const bits = elementBits + density * nonZeroBits;
      this.hold(tile, candidate.formats[tile], use.elements(shape.longest[depth]), density);
      this.instances[keep.memory] = shape.visits(depth, true);
      if (parent < 0) fresh = use.elements(shape.longest[depth]);
      else {
        const { depth: from, keep: source } = space.tiles[parent];
        const apart = this.follow(candidate, use, from, depth, true);
        const [entered, sent] = [use.entered * this.time.happens[tile], use.sent * this.time.happens[tile]];
        const sums = isOutput ? Math.max(0, sent - fresh) : sent;
        const fills = isOutput ? (apart ? 0 : sums) : entered;
        read[source.memory] += sums * parentBits;
        written[keep.memory] += fills * bits;
        if (isOutput) {
          read[keep.memory] += entered * bits;
          written[source.memory] += sent * parentBits;
          fresh = entered - fills;
        }
      }
      [parent, parentBits] = [tile, bits];
    }
    if (parent < 0) return;

    const { depth: from, keep } = space.tiles[parent];
    this.follow(candidate, use, from, space.loops.length, false);
    const { executed, tested } = this.time;
    // A shared word moves if any of its PEs wants it.
    const moved = use.sent * (executed < 1 ? 1 - (1 - executed) ** (use.entered / use.sent) : 1);
    const { elementBits, nonZeroBits } = this.facts.widths[parent][candidate.formats[parent]];
    const bits = tested[facts.tensor] > 0 ? elementBits + nonZeroBits : parentBits;
    const onlyTested = Math.max(0, use.sent * tested[facts.tensor] - moved);
    read[keep.memory] += (isOutput ? Math.max(0, moved - fresh) : moved) * bits + onlyTested * elementBits;
    if (isOutput) written[keep.memory] += moved * bits;
  }

  private hold(tile: number, format: number, elements: number, density: number): void {
    const { keep } = this.space.tiles[tile];
    const { elementBits, nonZeroBits, tableBits } = this.facts.widths[tile][format];
    const { scatter, skew } = this.outlook;
    const spread = 4 * Math.sqrt(scatter * elements * density * (1 - density));
    const nonZeros = Math.min(elements, elements * density * (1 + 2 * skew) + spread);
    this.held[keep.memory] += (elements * elementBits + nonZeros * nonZeroBits) * (keep.buffers ?? 1) + tableBits;
  }

  /** Follows the use from one depth to another. True if PEs out of step there may hold the same element. */
  private follow(candidate: Candidate, use: Footprint, from: number, to: number, holds: boolean): boolean {
    const { shape, space } = this;
    let [inStep, isApart] = [0, false];
    for (let loop = from; loop < to; loop++) {
      if (space.loops[loop].kind === 'for') continue;
      const divided = shape.divided[loop];
      const isPacked = this.time.policyOf(candidate, loop) === 'pack';
      const hasLists = !isPacked && shape.hasLists(loop);
      const hasLoopBetween = shape.digitsAbove[to] > shape.digitsAbove[loop + 1];
      const drifts = (hasLists || hasLoopBetween) && divided & this.facts.drifting[loop + (hasLists ? 1 : 2)];
      if (!drifts && !(isPacked && divided & use.indices)) inStep |= bitOf(loop);
      else if (divided & ~use.indices) isApart = true;
    }
    use.follow(shape, from, to, inStep, holds);
    return isApart;
  }
}
