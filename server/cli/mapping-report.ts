import { formatBits, formatCount, formatEnergy, formatPercent, formatSeconds } from '../../language/format.js';
import type { Mapping } from '../../language/model/design.js';
import type { MemoryResult, Result } from '../../language/model/result.js';
import type { SourceRange } from '../../language/model/source.js';
import { countOf, describeBottleneck, describeLoss, shareOfSlots, totalSlots } from '../evaluation/describe.js';
import { fits, type MappingOutcome, type Outcome } from '../evaluation/outcomes.js';
import { stageTable } from '../evaluation/stage-table.js';
import { estimateReport } from './estimate-report.js';
import { pathOf, textOf } from './sources.js';
import { indent, paragraphs, table } from './terminal-text.js';

const MAX_STATEMENT = 60;

/** A mapping or a network. */
type Subject = Pick<Mapping, 'architecture' | 'source'>;

export function mappingReport(outcome: MappingOutcome): string[] {
  const { mapping, result } = outcome;
  const title = `${mapping.name}: ${mapping.workload.name} on ${mapping.architecture.name}`;
  if (outcome.estimate) return estimateReport(title, outcome.estimate);
  if (!result) return [title, '', ...indent(['Not costed, because of an error.'])];
  const sections = paragraphs([
    fits(outcome) ? [] : misfitNotice('mapping', outcome),
    ...figureSections(mapping, result),
  ]);
  return [fits(outcome) ? title : `${title} (DOES NOT FIT)`, '', ...indent(sections)];
}

export function figureSections(subject: Subject, result: Result): string[][] {
  const stages = stageTable(result);
  return [
    headline(subject, result),
    stages ? [...table(stages.alignment, stages.rows), stages.note ?? ''] : [],
    slotTable(result, subject.source.file),
    ...Object.entries(result.memories).map(([name, memory]) => memoryTable(name, memory)),
  ];
}

/** Nothing if the architecture gives no energies: "0 pJ" would read as a finding. */
export function energyOf({ architecture: { units, memories } }: Subject, result: Result): string | undefined {
  const given =
    result.energy_pj > 0 ||
    units.some(({ energyPj }) => energyPj > 0) ||
    memories.some((memory) => memory.readPjPerBit + memory.writePjPerBit > 0);
  return given ? formatEnergy(result.energy_pj) : undefined;
}

export function misfitNotice(noun: string, { diagnostics }: Outcome): string[] {
  return [
    `This ${noun} does not fit. The figures below would hold only with more memory.`,
    ...diagnostics.filter(({ code }) => code === 'capacity').map(({ message }) => message),
  ];
}

function headline(mapping: Subject, result: Result): string[] {
  const { dense, effectual, executed, gated, skipped } = result.products;
  const fates = { effectual, 'run on zeros': executed - effectual, gated, skipped };
  const products = Object.entries(fates).filter(([, count]) => count > 0);
  return table('ll', [
    ['Time', countOf(result.cycles, 'cycle') + clockTime(mapping, result)],
    ['Utilisation', `${formatPercent(result.utilization)} of ${countOf(result.units, 'unit')}`],
    ['Energy', energyLine(mapping, result)],
    ...(result.area_mm2 === undefined ? [] : [['Area', `${formatCount(result.area_mm2)} mm²`]]),
    ['Bottleneck', describeBottleneck(result.bottleneck)],
    [
      'Products',
      `${formatCount(dense)}: ${products.map(([fate, count]) => `${formatCount(count)} ${fate}`).join(', ')}`,
    ],
    ...usesRows(result),
  ]);
}

/** None where one unit does the products and nothing else. */
function usesRows({ uses, products }: Result): string[][] {
  const used = Object.entries(uses).filter(([, count]) => count > 0);
  if (used.length <= 1 && (used.at(0)?.[1] ?? 0) === products.executed) return [];
  return [['Uses', used.map(([unit, count]) => `${unit} ${formatCount(count)}`).join(', ')]];
}

function clockTime({ architecture: { clockHz } }: Subject, { seconds }: Result): string {
  if (clockHz === undefined || seconds === undefined) return '';
  const [scale, unit] = clockHz >= 1e9 ? [1e9, 'GHz'] : [1e6, 'MHz'];
  return ` (${formatSeconds(seconds)} at ${Number((clockHz / scale).toPrecision(6))} ${unit})`;
}

function energyLine(mapping: Subject, result: Result): string {
  const total = energyOf(mapping, result);
  if (total === undefined) return 'not modelled: the architecture gives no energies';
  const memories = Object.entries(result.memories).map(([name, { energy_pj }]) => `${name} ${formatEnergy(energy_pj)}`);
  const others = [
    ...memories,
    ...(result.static_energy_pj > 0 ? [`static ${formatEnergy(result.static_energy_pj)}`] : []),
  ];
  return others.length > 0
    ? `${total}: compute ${formatEnergy(result.compute_energy_pj)}, ${others.join(', ')}`
    : total;
}

function slotTable(result: Result, file: string): string[] {
  if (result.cycles === 0) return [];
  const figures = (slots: number): string[] => [formatCount(slots), formatPercent(shareOfSlots(slots, result))];
  const losses = result.blame.map((blame) => [
    describeLoss(blame),
    ...figures(blame.slots),
    (blame.source.file === file ? '' : `${pathOf(blame.source.file)}:`) + blame.source.line,
    statementAt(blame.source),
  ]);
  const isGrid = result.units * result.cycles === totalSlots(result);
  const grid = isGrid ? `${countOf(result.units, 'unit')} x ${countOf(result.cycles, 'cycle')} = ` : '';
  const header = ['Spent on', 'Slots', 'Share', ...(losses.length > 0 ? ['Line', 'Statement'] : [])];
  return [
    `Where the cycles went: ${grid}${countOf(totalSlots(result), 'slot')}`,
    ...indent(table('lrrrl', [header, ['effectual products', ...figures(result.slots.effectual)], ...losses])),
  ];
}

function statementAt(source: SourceRange): string {
  const text = textOf(source)
    .replace(/\s*\{?\s*(\/\/.*)?$/, '')
    .replace(/\s+/g, ' ');
  return text.length > MAX_STATEMENT ? `${text.slice(0, MAX_STATEMENT - 1)}…` : text;
}

function memoryTable(name: string, memory: MemoryResult): string[] {
  const { instances, size_bits, peak_bits, cycles } = memory;
  const title = instances > 1 ? `${name} (${formatCount(instances)} instances)` : name;
  const used = Object.entries(memory.tensors).filter(([, traffic]) =>
    Object.values(traffic).some((count) => count > 0),
  );
  if (used.length === 0 && peak_bits === 0) return [`${title}: not used`];

  const capacity = size_bits === undefined ? '' : ` of ${formatBits(size_bits)}`;
  const facts = [`holds up to ${formatBits(peak_bits)}${capacity}${instances > 1 ? ' each' : ''}`];
  if (cycles > 0) facts.push(`transfers take ${countOf(cycles, 'cycle')}`);
  const header = ['Words of', 'Reads', 'Fills', 'Updates', 'Drains', 'Read', 'Written', 'Of which metadata'];
  const rows = used.map(([tensor, traffic]) => [
    tensor,
    ...[traffic.reads, traffic.fills, traffic.updates, traffic.drains].map((words) => formatCount(words)),
    ...[traffic.read_bits, traffic.write_bits].map((bits) => formatBits(bits)),
    formatBits(traffic.metadata_read_bits + traffic.metadata_write_bits),
  ]);
  const hasMetadata = used.some(([, traffic]) => traffic.metadata_read_bits + traffic.metadata_write_bits > 0);
  const cells = [header, ...rows].map((row) => (hasMetadata ? row : row.slice(0, -1)));
  return [`${title}: ${facts.join(', ')}`, ...(rows.length > 0 ? indent(table('lrrrrrrr', cells)) : [])];
}
