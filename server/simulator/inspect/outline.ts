import type { Architecture, Mapping } from '../../../language/model/design.js';
import type { Link, LoopOutline, Outline } from '../../../language/model/outline.js';
import type { Counts } from '../counts.js';
import { wordBitsOf } from '../formats/index.js';
import { Nest } from '../nest.js';
import { summarize } from '../summary.js';
import { sum } from '../totals.js';
import { instancesOn } from '../upkeep.js';

export function outlineOf(mapping: Mapping, counts: Counts): Outline {
  const nest = Nest.of(mapping);
  const result = summarize(mapping, counts);
  const { workload, architecture } = mapping;
  const loops = loopsOf(nest);
  const containers = [...architecture.memories, ...architecture.units].map(({ axes }) => axes);
  const links = linksOf(nest, counts);
  const statements = [...new Set(nest.keeps.map(({ statement }) => statement))];
  const trafficOf = (memory: string): number =>
    sum(Object.values(result.memories[memory].tensors).map((one) => one.read_bits + one.write_bits));
  return {
    source: mapping.source,
    indices: workload.indices,
    tensors: workload.tensors.flatMap(({ name, shape, wordBits, source }, tensor) =>
      nest.accessesOf(tensor).length > 0 ? [{ name, shape, wordBits, source, isOutput: nest.isOutput(tensor) }] : [],
    ),
    axes: architecture.axes.map((axis, place) => {
      const path = containers.find((axes) => axes.includes(place)) ?? [];
      return { ...axis, parent: path[path.indexOf(place) - 1], isUsed: loops.some(({ axes }) => axes.includes(place)) };
    }),
    memories: architecture.memories.map(({ name, axes, sizeBits, source }, place) => ({
      name,
      axes,
      busy: nest.hasBandwidth(place) ? result.memories[name].cycles / Math.max(1, result.cycles) : undefined,
      fill: sizeBits ? result.memories[name].peak_bits / sizeBits : undefined,
      source,
      keeps: result.keeps.filter(({ memory }) => memory === name).map((keep) => keep.source),
      timedKeeps: statements.flatMap(({ memory, buffers }, keep) => (memory === place && buffers ? [keep] : [])),
    })),
    units: architecture.units.map(({ name, axes, source }, place) => ({
      name,
      axes,
      source,
      isRun: place === nest.run.unit,
      uses: nest.uses.flatMap(({ statement }) => (statement.unit === place ? [statement.source] : [])),
    })),
    loops,
    parallels: [...loops.keys()].filter((loop) => loops[loop].kind === 'parallel'),
    links,
    energy: [
      ...architecture.units.flatMap(({ name, energyPj }, unit) =>
        unit === nest.run.unit || result.uses[name] > 0 ? [{ part: name, pj: result.uses[name] * energyPj }] : [],
      ),
      ...nest.keeps.map(({ memory, tensor }) => {
        const { name, readPjPerBit, writePjPerBit } = architecture.memories[memory];
        const traffic = result.memories[name].tensors[workload.tensors[tensor].name];
        const pj = traffic.read_bits * readPjPerBit + traffic.write_bits * writePjPerBit;
        return { part: name, tensor: workload.tensors[tensor].name, pj };
      }),
      ...staticEnergyOf(architecture, result.cycles),
    ],
    roofline: {
      peak: result.units,
      achieved: result.utilization * result.units,
      memories: architecture.memories.flatMap(({ name, bandwidth, readBandwidth, writeBandwidth }) => {
        const bytes = trafficOf(name) / 8;
        if (bytes === 0) return [];
        const { instances, cycles } = result.memories[name];
        // With limits by direction, the rate depends on the mix of reads and writes.
        const isPlain = readBandwidth === undefined && writeBandwidth === undefined && instances === 1;
        const bytesPerCycle = cycles === 0 ? undefined : isPlain && bandwidth ? bandwidth / 8 : bytes / cycles;
        return [{ name, intensity: result.products.effectual / bytes, bytesPerCycle }];
      }),
    },
  };
}

export function staticEnergyOf(architecture: Architecture, cycles: number): Outline['energy'] {
  return [...architecture.units, ...architecture.memories].flatMap(({ name, axes, staticPjPerCycle }) =>
    staticPjPerCycle
      ? [{ part: name, isStatic: true, pj: staticPjPerCycle * instancesOn(architecture, axes) * cycles }]
      : [],
  );
}

function loopsOf({ levels, mapping }: Nest): LoopOutline[] {
  const { indices } = mapping.workload;
  return levels.flatMap(({ end, continues, pes }): LoopOutline[] => {
    if (end.kind === 'run' || continues) return [];
    const { kind, source, body } = end;
    const cuts = end.cuts.map(({ index, step }) => indices[index].name + (step > 1 ? ` by ${step}` : '')).join(', ');
    const statements = [...body.statements, ...(body.end.kind === 'run' ? [body.end] : [])].map((one) => one.source);
    const own =
      end.kind === 'for'
        ? { axes: [] }
        : { axes: end.axes, policy: end.policy.name, slack: end.slack, isSystolic: end.systolic !== undefined };
    return [{ kind, cuts, pes, source, statements, ...own }];
  });
}

function linksOf(nest: Nest, counts: Counts): Link[] {
  const { workload, architecture } = nest.mapping;
  return nest.keeps.map((keep, place) => {
    const chain = nest.keepsOf(keep.tensor);
    const child = chain.at(chain.indexOf(keep) + 1);
    const { name: tensor } = workload.tensors[keep.tensor];
    const { name: from } = architecture.memories[keep.memory];
    const { reads, updates, metadataBits } = counts.keeps[place];
    return {
      tensor,
      from,
      to: child ? architecture.memories[child.memory].name : architecture.units[nest.run.unit].name,
      toUnit: !child,
      reads,
      updates,
      bits: (reads + updates) * wordBitsOf(nest, keep) + metadataBits.reads + metadataBits.updates,
      source: child?.statement.source ?? nest.run.source,
    };
  });
}
