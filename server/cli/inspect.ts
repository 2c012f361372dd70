import { formatCount, formatPercent } from '../../language/format.js';
import { describeFile, type ArrayFacts, type FileFacts, type TensorFacts } from '../interop/describe-file.js';
import type { NetworkFacts } from '../interop/onnx/describe.js';
import type { Spread, Structure } from '../interop/sparsity.js';
import { TensorFileError } from '../interop/tensor-file-error.js';
import { exitCodes } from './exit-codes.js';
import { harmless, paragraphs, print, table } from './terminal-text.js';

export interface InspectOptions {
  json?: boolean;
  key?: string;
}

export function inspect(path: string, { json, key }: InspectOptions): number {
  const facts = factsOf(path, key);
  if (json) process.stdout.write(`${JSON.stringify({ schema: 1, ...facts }, null, 2)}\n`);
  else print(process.stdout, linesOf(facts));
  // A network is of use without its weights.
  if ('layers' in facts) return exitCodes.fine;
  const errors = errorsOf('arrays' in facts ? Object.values(facts.arrays) : [facts]).map((error) => `error: ${error}`);
  print(process.stderr, errors);
  return errors.length > 0 ? exitCodes.failed : exitCodes.fine;
}

function factsOf(path: string, key: string | undefined): FileFacts {
  try {
    return describeFile(path, key);
  } catch (error) {
    if (error instanceof TensorFileError) return { error: error.message };
    throw error;
  }
}

function errorsOf(tensors: TensorFacts[]): string[] {
  return [...new Set(tensors.flatMap(({ error }) => error ?? []))];
}

function linesOf(facts: FileFacts): string[] {
  if ('layers' in facts) return paragraphs([networkLines(facts), weightLines(facts.arrays)]);
  return 'arrays' in facts ? archiveLines(facts.arrays) : tensorLines(facts);
}

function networkLines(network: NetworkFacts): string[] {
  const rows = network.layers.map(({ name, op, a, b, out, macs }) => [
    harmless(name),
    op,
    ...[a, b, out].map(shapeText),
    formatCount(macs),
  ]);
  const total = ['total', '', '', '', '', formatCount(network.total_macs)];
  const listed = (title: string, counts: Record<string, number>, sign: string): string[] => {
    const items = Object.entries(counts).map(([name, count]) => `${name} ${sign} ${formatCount(count)}`);
    return items.length > 0 ? [`${title}: ${items.join(', ')}.`] : [];
  };
  return paragraphs([
    table('lllllr', [['layer', 'operator', 'a', 'b', 'output', 'MACs'], ...rows, total]),
    [
      ...listed('Open sizes, taken as', network.sizes, '='),
      ...listed('Without products', network.free_operators, 'x'),
      ...listed('With products that the total lacks', network.uncounted_operators, 'x'),
    ],
  ]);
}

/** Leaves out the biases and the many small constants. */
function weightLines(arrays: ArrayFacts): string[] {
  const weights = Object.entries(arrays).filter(([, { shape, error }]) => !error && shape && shape.length > 1);
  const errors = errorsOf(Object.values(arrays));
  return paragraphs([weights.length > 0 ? archiveLines(Object.fromEntries(weights)) : [], errors.slice(0, 1)]);
}

function tensorLines({ shape, dtype, nonzeros = 0, density = 0, spread, structures, notes }: TensorFacts): string[] {
  if (!shape) return [];
  const rows = [
    ['shape', shapeText(shape)],
    ['type', dtype ?? ''],
    ['non-zeros', formatCount(nonzeros)],
    ['density', densityText(density)],
    ['skew', spread ? spreadText(spread, shape.length) : ''],
    ['N:M', structuresText(structures) || 'none'],
  ].filter(([, text]) => text !== '');
  return paragraphs([table('ll', rows), notes ?? []]);
}

function archiveLines(arrays: ArrayFacts): string[] {
  const rows = Object.entries(arrays).map(([key, { shape, dtype, nonzeros, density, spread, structures }]) => [
    harmless(key),
    shape ? shapeText(shape) : 'cannot be read',
    dtype ?? '',
    nonzeros === undefined ? '' : formatCount(nonzeros),
    density === undefined ? '' : densityText(density),
    spread ? skewText(spread) : '',
    structuresText(structures),
  ]);
  if (rows.length === 0) return ['It holds no arrays.'];
  const unread = Object.values(arrays).some(({ error, nonzeros }) => !error && nonzeros === undefined);
  return paragraphs([
    table('lllrrrl', [['key', 'shape', 'type', 'non-zeros', 'density', 'skew', 'N:M'], ...rows]),
    unread ? ['The largest arrays were not read. Name one with --key to count its non-zeros.'] : [],
  ]);
}

function shapeText(shape: number[]): string {
  return `[${shape.join(', ')}]`;
}

/** Graphs are far sparser than a tenth of a percent. */
function densityText(density: number): string {
  return density > 0 && density < 0.01 ? `${Number((100 * density).toPrecision(2))}%` : formatPercent(density);
}

function skewText({ most, mean }: Spread): string {
  return `${formatCount(most / mean)}x`;
}

function spreadText(spread: Spread, ranks: number): string {
  const { along, least, mean, most, empty } = spread;
  const slice = ranks === 2 ? 'row' : `slice of rank ${along}`;
  const range = `${formatCount(least)} to ${formatCount(most)} non-zeros in a ${slice}`;
  const empties = empty > 0 ? `; ${formatCount(empty)} empty` : '';
  return `${skewText(spread)}: ${range}, ${formatCount(mean)} on average${empties}`;
}

function structuresText(structures: Structure[] = []): string {
  return structures.map(({ n, m, along }) => `${n}:${m} along rank ${along}`).join(', ');
}
