import type { Block, Keep, Mapping, Memory, Run, ZeroTest } from '../../../language/model/design.js';
import { simulate, type SimulationOptions } from '../../simulator/index.js';
import type { Counts } from '../../simulator/counts.js';
import { product, type Tensor } from '../../simulator/tensors/tensor.js';
import { sum } from '../../simulator/totals.js';
import { instancesOn, upkeepOf } from '../../simulator/upkeep.js';
import type { Figures } from './objective.js';
import type { Space, SpaceTile } from './space.js';

/**
 * Cycles and energy that no candidate can beat: all PEs are busy with the products that no test can remove, each
 * element crosses each memory once, and each product reads its operands from their cheapest memory, in a read that all
 * PEs below share.
 */
export function lowerBound(space: Space, data: readonly Tensor[], options: SimulationOptions): Figures {
  const { architecture, workload } = space.mapping;
  const { memories } = architecture;
  const kept = [...new Set(space.tiles.map(({ tensor }) => tensor))];
  const tests = space.blocks.flatMap(({ statements }) =>
    statements.filter((each): each is ZeroTest => each.kind === 'skip' || each.kind === 'gate'),
  );
  const counts = simulate(onOneUnit(space, kept, tests), data, options) as Counts;
  const firstTest = space.blocks.findIndex(({ statements }) => tests.some((test) => statements.includes(test)));
  const mayPack = (depth: number): boolean =>
    space.loops.slice(0, depth).some((loop, at) => {
      const isPacked = loop.kind === 'parallel' && loop.policy.name === 'pack';
      return isPacked || space.mapping.holes.loops[at].policies;
    });
  const [read, written] = [memories.map(() => 0), memories.map(() => 0)];
  let operandEnergy = 0;

  kept.forEach((tensor, place) => {
    const { wordBits = 1 } = workload.tensors[tensor];
    const isOutput = tensor === workload.output.tensor;
    const touched = counts.keeps[place].largestTileBits / wordBits;
    const { size, nonZeros } = data[tensor].mask;
    const least = (tile: SpaceTile, ofDense: number, ofOthers: number): number =>
      Math.min(
        ...tile.formats.map(({ value }) =>
          value.levels || value.tensors || value.name === 'bits' || (isOutput && value.name !== 'dense')
            ? 0
            : (value.name === 'dense' ? ofDense : ofOthers) * Math.floor(value.wordBits ?? wordBits),
        ),
      );
    const all = space.tiles.filter((tile) => tile.tensor === tensor);
    const sure = all.filter(({ isOptional }) => !isOptional);
    const whole = (tile: SpaceTile): number => least(tile, touched, Math.max(0, nonZeros - (size - touched)));
    const last = sure[sure.length - 1];
    sure.slice(1).forEach((child, at) => {
      if (firstTest >= 0 && (firstTest <= child.depth || mayPack(child.depth))) return;
      (isOutput ? written : read)[sure[at].keep.memory] += whole(sure[at]);
      // The last one's drains are among the reads of the operands.
      if (!isOutput || child !== last) (isOutput ? read : written)[child.keep.memory] += whole(child);
    });

    const energies = all.slice(all.indexOf(last)).map((tile) => {
      const { readPjPerBit, writePjPerBit } = memories[tile.keep.memory];
      const uses = Math.max(counts.effectual / product(space.pes.slice(tile.depth)), tests.length > 0 ? 0 : touched);
      const bits = least(tile, uses, counts.effectual / product(space.pes.slice(tile.depth)));
      if (!isOutput) return bits * readPjPerBit;
      return bits * writePjPerBit + Math.max(0, bits - (tile === all[0] ? whole(tile) : 0)) * readPjPerBit;
    });
    operandEnergy += Math.min(...energies);
  });

  const transferTime = (memory: Memory, at: number): number => {
    const { bandwidth = Infinity, readBandwidth = Infinity, writeBandwidth = Infinity, axes } = memory;
    const time = Math.max((read[at] + written[at]) / bandwidth, read[at] / readBandwidth, written[at] / writeBandwidth);
    return time / instancesOn(architecture, axes);
  };
  const cycles = Math.ceil(Math.max(counts.scheduleCycles / product(space.pes), ...memories.map(transferTime)) - 1e-6);
  const { unit } = space.blocks[space.loops.length].end as Run;
  const traffic = memories.map((memory, at) => read[at] * memory.readPjPerBit + written[at] * memory.writePjPerBit);
  const compute = counts.executed * architecture.units[unit].energyPj;
  return {
    cycles: Math.max(0, cycles),
    energy: compute + operandEnergy + sum(traffic) + upkeepOf(architecture, cycles).static_energy_pj,
  };
}

/** All tests stand at `run`, where they remove most. Its one `keep` tells how many elements the products touch. */
function onOneUnit({ mapping, blocks, loops, sizes, tiles }: Space, kept: number[], tests: ZeroTest[]): Mapping {
  const { name, workload, architecture, source } = mapping;
  const skipsFirst = [...tests.filter(({ kind }) => kind === 'skip'), ...tests.filter(({ kind }) => kind === 'gate')];
  const inner: Block = { statements: skipsFirst, end: blocks[loops.length].end };
  const cuts = sizes.map((_, index) => ({ index, step: 1 }));
  const dense = kept.map((tensor) => ({ tensor, format: { name: 'dense', args: {} } }));
  const statements: Keep[] = kept.length > 0 ? [{ ...tiles[0].keep, tiles: dense }] : [];
  return {
    name,
    workload,
    architecture,
    source,
    body: { statements, end: { kind: 'for', cuts, body: inner, source } },
  };
}
