import { sizeBitsOf } from '../plan/capacity.js';
import type { Compute, Level, Part, Spec } from '../spec.js';
import { callLines, indented, numberText } from './layout.js';
import type { Names } from './names.js';

const sizeUnits = [
  ['MiB', 2 ** 23],
  ['KiB', 2 ** 13],
  ['B', 8],
] as const;

export function architectureLines(spec: Spec, names: Names): string[] {
  const { machine } = spec;
  const linesFrom = ([part, ...inner]: (Level | Compute)[], depth: number): string[] => {
    const axes = (['y', 'x'] as const).filter((axis) => part.fanIn[axis] > 1);
    const within = depth + Math.sign(axes.length);
    const lines = [
      ...partLines(spec, part, names.of(part), within),
      ...(inner.length > 0 ? linesFrom(inner, within) : []),
    ];
    if (axes.length === 0) return lines;
    const sizes = axes.map((axis) => `${names.axisAt(part, axis)}[${part.fanIn[axis]}]`);
    return [`array ${sizes.join(', ')} {`, ...indented(lines), '}'];
  };
  const clock = machine.cycleSeconds ? [`clock ${numberText(1e-6 / machine.cycleSeconds)} MHz`] : [];
  return [
    `architecture ${names.of(machine)} {`,
    ...indented([...clock, ...linesFrom([...machine.levels, machine.compute], 1)]),
    '}',
  ];
}

function partLines({ sparsity }: Spec, part: Level | Compute, name: string, depth: number): string[] {
  if (!('wordBits' in part))
    return callLines(`unit ${name}`, [...argument('energy', part.energyPj, 'pJ'), ...upkeepOf(part)], depth);
  if (part.isDummy) return [];
  const { wordBits, accessBits, bandwidths, readPj = 0, writePj = 0 } = part;
  const size = sizeBitsOf(part, sparsity);
  const bandwidth = (key: string, words = 0): string[] =>
    wordBits % 8 === 0
      ? argument(key, (words * wordBits) / 8, 'B/cycle')
      : argument(key, words * wordBits, 'bit/cycle');
  const energy = (key: string, pj: number): string[] => argument(key, pj / accessBits, 'pJ/bit');
  const args = [
    ...(size === undefined ? [] : [`size: ${sizeText(Math.max(1, size))}`]),
    ...bandwidth('bandwidth', bandwidths.shared),
    ...bandwidth('read_bandwidth', bandwidths.read),
    ...bandwidth('write_bandwidth', bandwidths.write),
    ...(readPj === writePj
      ? energy('energy', readPj)
      : [...energy('read_energy', readPj), ...energy('write_energy', writePj)]),
    ...upkeepOf(part),
  ];
  return callLines(`memory ${name}`, args, depth);
}

function upkeepOf({ leakPj, areaUm2 }: Part): string[] {
  return [...argument('static_power', leakPj, 'pJ/cycle'), ...argument('area', areaUm2, 'um2')];
}

function argument(key: string, value: number | undefined, unit: string): string[] {
  return value ? [`${key}: ${numberText(value)} ${unit}`] : [];
}

function sizeText(bits: number): string {
  const [unit, size] = sizeUnits.find(([, each]) => bits % each === 0) ?? ['bit', 1];
  return `${bits / size} ${unit}`;
}
