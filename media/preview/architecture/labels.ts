import { formatBits, formatCount, formatEnergy, formatPercent } from '../../../language/format.js';
import type { Link, Outline } from '../../../language/model/outline.js';
import type { SourceRange } from '../../../language/model/source.js';
import { countOf } from '../../../server/evaluation/describe.js';
import type { Subject } from '../view.js';
import { everyPart, type ArrayPart, type Part } from './parts.js';

export interface Gauge {
  kind: 'fill' | 'bandwidth' | 'utilisation';
  text: string;
  /** Absent where there is no limit to measure against. */
  share?: number;
}

/** What a box says. */
export interface Label {
  title: string;
  note: string;
  gauges: Gauge[];
  /** For its tooltip. */
  details: string[];
  isIdle: boolean;
  /** Its declaration, then the statements that use it. */
  sources: SourceRange[];
}

export function labelOf(part: Part, subject: Subject): Label {
  if (part.kind === 'array') return arrayLabel(part, subject);
  return part.kind === 'memory' ? memoryLabel(part.place, subject) : unitLabel(part.place, subject);
}

function memoryLabel(place: number, { outline, result, stage, whole }: Subject): Label {
  const { name, fill, busy, source, keeps } = outline.memories[place];
  const { instances, size_bits, peak_bits, cycles, energy_pj } = result.memories[name];
  const held = formatBits(peak_bits) + (size_bits === undefined ? '' : ` of ${formatBits(size_bits)}`);
  const gauges: Gauge[] = [{ kind: 'fill', text: `holds ${held}`, share: fill }];
  if (busy !== undefined) gauges.push({ kind: 'bandwidth', text: 'bandwidth', share: busy });
  const tiles = result.keeps.flatMap(({ memory, tiles }) => (memory === name ? tiles : []));
  const isIdle = keeps.length === 0;
  const details = [
    instancesText(instances, energy_pj),
    `One holds at most ${held}`,
    ...(whole ? [`With all stages, one holds up to ${formatBits(whole.result.memories[name].peak_bits)}`] : []),
    ...tiles.map(({ tensor, format, bits }) => `${tensor} as ${format}: up to ${formatBits(bits)}`),
    busy === undefined
      ? 'Unlimited bandwidth'
      : `The busiest needs ${formatCount(cycles)} of ${countOf(result.cycles, 'cycle')} for its transfers`,
  ];
  return {
    title: name,
    note: isIdle ? 'unused' : copies(instances),
    gauges: isIdle ? [] : gauges,
    details: [
      ...(isIdle ? [`${stage ? `Stage ${stage}` : 'The mapping'} keeps nothing here`] : details),
      ...staticText(outline, name),
    ],
    isIdle,
    sources: [source, ...keeps],
  };
}

function unitLabel(place: number, { outline, result, stage }: Subject): Label {
  const { name, axes, isRun, source, uses } = outline.units[place];
  const { executed, effectual } = result.products;
  const instances = axes.reduce((count, axis) => count * outline.axes[axis].size, 1);
  const energy = outline.energy.find(({ part, tensor, isStatic }) => part === name && !tensor && !isStatic);
  const details = [
    instancesText(instances, energy?.pj ?? 0),
    ...(isRun ? [`${countOf(executed, 'product')} executed, ${formatCount(effectual)} effectual`] : []),
    ...(uses.length > 0 ? [`${countOf(result.uses[name] - (isRun ? executed : 0), 'use')} that take no time`] : []),
  ];
  const isIdle = !isRun && uses.length === 0;
  return {
    title: name,
    note: isIdle ? 'unused' : copies(instances),
    gauges: isRun ? [{ kind: 'utilisation', text: 'utilisation', share: result.utilization }] : [],
    details: [
      ...(isIdle ? [`${stage ? `Stage ${stage}` : 'The mapping'} does not run this unit`] : details),
      ...staticText(outline, name),
    ],
    isIdle,
    sources: [source, ...uses, ...outline.links.flatMap((link) => (link.toUnit && isRun ? [link.source] : []))],
  };
}

function arrayLabel({ axes, parts }: ArrayPart, subject: Subject): Label {
  const { outline } = subject;
  const own = axes.map((axis) => outline.axes[axis]);
  const loops = outline.loops.filter((loop) => loop.axes.some((axis) => axes.includes(axis)));
  const leaves = everyPart(parts).filter(({ kind }) => kind !== 'array');
  const unused = own.filter(({ isUsed }) => !isUsed);
  return {
    title: own.map(({ name, size }) => `${name}[${size}]`).join(', '),
    note: leaves.map((leaf) => labelOf(leaf, subject).title).join(', '),
    gauges: [],
    details: [
      ...loops.map(({ cuts, policy = 'blocks' }) => `parallel ${cuts}, balance ${policy}`),
      ...unused.map(({ name }) => `No loop uses ${name}, so only its first PE works`),
    ],
    isIdle: unused.length === own.length,
    sources: [...own, ...loops].map(({ source }) => source),
  };
}

function instancesText(instances: number, picojoules: number): string {
  return countOf(instances, 'instance') + (picojoules > 0 ? `, ${formatEnergy(picojoules)} in all` : '');
}

function staticText({ energy }: Outline, name: string): string[] {
  const drawn = energy.filter(({ part, isStatic }) => part === name && isStatic);
  return drawn.map(({ pj }) => `Static power adds ${formatEnergy(pj)}`);
}

function copies(instances: number): string {
  return instances === 1 ? '' : `× ${formatCount(instances)}`;
}

export function gaugeValue({ share }: Gauge): string {
  return share === undefined ? '' : formatPercent(share);
}

export function linkText({ tensor, bits }: Link): string {
  return `${tensor} ${formatBits(bits)}`;
}

export function linkDetails({ tensor, from, to, bits, reads, updates }: Link): string[] {
  return [
    `${tensor} between ${from} and ${to}`,
    `${formatBits(bits)} in all, metadata included`,
    `At ${from}: ${countOf(reads, 'word')} read, ${formatCount(updates)} updated`,
  ];
}
