import { combinationCount, MOST_POINTS, valuesAt } from '../../../language/model/sweep.js';
import type { PointResult, Spread, Sweep } from '../../../language/model/sweep.js';

/** Files of every earlier version must still be read. docs/sweeps.md defines each, and a test keeps a sample. */
export const RESULTS_VERSION = 1;
const FORMAT = 'lacuna-sweep';
const statuses: unknown[] = ['ok', 'does-not-fit', 'error'] satisfies PointResult['status'][];

export type SweepOutline = Omit<Sweep, 'source'>;

/** The first line. With it, a file can be read without its design. */
export interface Header {
  /** The release that worked out the points. */
  lacuna: string;
  /** A hash of that release, the source text and the tensor files. */
  design: string;
  sweep: SweepOutline;
}

export interface StoredPoint extends PointResult {
  /** A hash of what this point's figures follow from. */
  inputs: string;
}

export interface Results {
  header: Header;
  points: Map<number, StoredPoint>;
  /** The last line was cut short, and is left out. */
  isTorn?: boolean;
}

export function headerLine({ lacuna, design, sweep: { name, subject, varied, averaged, figures } }: Header): string {
  const sweep = { name, subject, varied, averaged, figures };
  return `${JSON.stringify({ format: FORMAT, version: RESULTS_VERSION, lacuna, design, sweep })}\n`;
}

export function pointLine({ design, sweep }: Header, { point, status, reason, figures, inputs }: StoredPoint): string {
  const values = valuesAt(sweep.varied, point);
  const line = {
    version: RESULTS_VERSION,
    point,
    parameters: Object.fromEntries(values.map(({ text, number }, at) => [sweep.varied[at].name, number ?? text])),
    status,
    reason,
    figures: Object.fromEntries(sweep.figures.map(({ name }, at) => [name, figures[at]])),
    design,
    inputs,
  };
  return `${JSON.stringify(line)}\n`;
}

/** Throws a sentence that starts with `name`, unless all but a torn last line is sound. */
export function parseResults(bytes: Buffer, name: string): Results {
  let results: Results | undefined;
  for (let [start, number] = [0, 1]; start < bytes.length; number++) {
    const newline = bytes.indexOf('\n', start);
    const end = newline < 0 ? bytes.length : newline;
    const text = bytes.toString('utf8', start, end).trim();
    start = end + 1;
    if (text === '') continue;
    const line = objectIn(text);
    if (!results && line.format !== FORMAT) break;
    if (typeof line.version === 'number' && line.version > RESULTS_VERSION) {
      throw new Error(`${name} has version ${line.version} of the results format, which needs a later Lacuna.`);
    }
    const header = headerIn(line);
    if (header) results ??= { header, points: new Map() };
    if (results && typeof line.design === 'string' && line.design !== results.header.design) {
      throw new Error(`${name}:${number} is from another design than the lines before it.`);
    }
    if (header) continue;
    const point = results && pointIn(line, results.header.sweep);
    if (results && point) addPoint(results.points, point, `${name}:${number}`);
    else if (results && newline < 0) results.isTorn = true;
    else throw new Error(`${name}:${number} is damaged.${results ? ' Delete that line to run its point again.' : ''}`);
  }
  if (!results) throw new Error(`${name} does not hold the results of a sweep.`);
  return results;
}

/** Each point counts once. Figures take the place of an error, which may have been the machine's. */
export function addPoint(points: Map<number, StoredPoint>, point: StoredPoint, place: string): void {
  const known = points.get(point.point);
  if (!known || known.status === 'error') return void points.set(point.point, point);
  const essenceOf = ({ inputs, figures }: StoredPoint): string => JSON.stringify([inputs, figures]);
  if (point.status === 'error' || essenceOf(point) === essenceOf(known)) return;
  throw new Error(`${place} has point ${point.point} again, with other figures.`);
}

type Fields = Record<string, unknown>;

function fieldsOf(value: unknown): Fields {
  return typeof value === 'object' && value !== null ? (value as Fields) : {};
}

function objectIn(text: string): Fields {
  try {
    return fieldsOf(JSON.parse(text));
  } catch {
    return {};
  }
}

function isListOf(value: unknown, holds: (fields: Fields) => boolean): boolean {
  return Array.isArray(value) && value.every((each) => holds(fieldsOf(each)));
}

function headerIn(line: Fields): Header | undefined {
  const sweep = fieldsOf(line.sweep);
  const isNamed = ({ name, unit = '' }: Fields): boolean => typeof name === 'string' && typeof unit === 'string';
  const isValue = ({ text, number = 0 }: Fields): boolean => typeof text === 'string' && typeof number === 'number';
  const isParameter = (each: Fields): boolean => isNamed(each) && isListOf(each.values, isValue);
  const isSound =
    line.format === FORMAT &&
    line.version === 1 &&
    [line.lacuna, line.design, sweep.name, sweep.subject].every((each) => typeof each === 'string') &&
    [sweep.varied, sweep.averaged].every((each) => isListOf(each, isParameter)) &&
    isListOf(sweep.figures, isNamed);
  const header = line as unknown as Header;
  const count = isSound ? combinationCount(header.sweep.varied) : 0;
  return count > 0 && count <= MOST_POINTS ? header : undefined;
}

function pointIn(line: Fields, sweep: SweepOutline): StoredPoint | undefined {
  const { version, point, status, reason, design, inputs } = line;
  const figures = sweep.figures.map(({ name }) => spreadIn(fieldsOf(line.figures)[name]));
  const isSound =
    version === 1 &&
    typeof point === 'number' &&
    Number.isInteger(point) &&
    point >= 0 &&
    point < combinationCount(sweep.varied) &&
    statuses.includes(status) &&
    [design, inputs, reason ?? ''].every((each) => typeof each === 'string') &&
    !figures.includes(undefined);
  return isSound ? ({ point, status, reason, figures, inputs } as StoredPoint) : undefined;
}

function spreadIn(value: unknown): Spread | null | undefined {
  if (value === null) return null;
  const { mean, deviation, least, most, samples } = fieldsOf(value);
  const isSound =
    Array.isArray(samples) && [mean, deviation ?? 0, least, most, ...(samples as unknown[])].every(Number.isFinite);
  return isSound ? ({ mean, deviation, least, most, samples } as Spread) : undefined;
}
