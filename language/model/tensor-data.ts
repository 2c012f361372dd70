import type { Call } from './call.js';
import type { Formula } from './formula.js';
import type { Access, Subscript } from './workload.js';

export type TensorData =
  | { kind: 'ones' }
  /** Row-major. */
  | { kind: 'list'; values: number[] }
  /** `stream` is the name that is mixed into the seed. */
  | { kind: 'generator'; generator: Call; stream: string }
  /** `path` is absolute. */
  | { kind: 'file'; path: string; key?: string }
  | { kind: 'transform'; transform: Transform; input: TensorContents }
  /**
   * The formula at each element. Its first variables are the element's coordinates, and its tensors are places in
   * `inputs`, or `ITSELF`.
   */
  | { kind: 'derived'; formula: Formula<never>; inputs: TensorContents[] }
  /** The sum of products that a `compute` gives. The accesses' tensors are places in `inputs`. */
  | { kind: 'computed'; sizes: number[]; output: Subscript[]; factors: Access[]; inputs: TensorContents[] };

/** In a derived tensor's formula, that tensor. It may read only its earlier elements, in row-major order. */
export const ITSELF = -1;

export interface TensorContents {
  shape: number[];
  data: TensorData;
}

/** Rank i of a permuted tensor is rank `order[i]` of the input. */
export type Transform = { name: 'reshape' } | { name: 'permute'; order: number[] } | ValueTransform;

/** Its `along`, if it has that parameter, is a rank of the input; for `digits`, of the result. */
export interface ValueTransform extends Call {
  name: (typeof valueTransformNames)[number];
  code?: DigitCode;
}

export const valueTransformNames = [
  'prune',
  'prune_nm',
  'prune_tiles',
  'prune_patterns',
  'topk',
  'quantize',
  'differences',
  'smooth',
  'digits',
] as const;

export const digitCodes = ['binary', 'magnitude', 'booth', 'slices'] as const;

export type DigitCode = (typeof digitCodes)[number];

/** Data that is made from no other. */
export type BaseData = Extract<TensorData, { kind: 'ones' | 'list' | 'generator' | 'file' }>;

/** What some data is made from. Many tensors may share an input, so a walk must remember where it has been. */
export function inputsOf(data: TensorData): TensorContents[] {
  return 'inputs' in data ? data.inputs : 'input' in data ? [data.input] : [];
}

/** The data and all that it is made from, each once, and after its own inputs. */
function ancestryOf(data: TensorData, found = new Set<TensorData>()): Set<TensorData> {
  if (found.has(data)) return found;
  for (const input of inputsOf(data)) ancestryOf(input.data, found);
  return found.add(data);
}

/** The files that some data is made from. */
export function filesOf(data: TensorData): string[] {
  return [...new Set([...ancestryOf(data)].flatMap((part) => (part.kind === 'file' ? [part.path] : [])))];
}

type Change = (base: BaseData) => BaseData;

const changed = new WeakMap<Change, Map<TensorData, TensorData>>();

/** The same derivation, from other data. What was shared stays shared, among all calls with one `change`. */
export function mapBaseData(data: TensorData, change: Change): TensorData {
  const done = remembered(changed, change, () => new Map<TensorData, TensorData>());
  const mapInput = (input: TensorContents): TensorContents => ({ ...input, data: mapBaseData(input.data, change) });
  return remembered(done, data, () => {
    if ('inputs' in data) return { ...data, inputs: data.inputs.map(mapInput) };
    return 'input' in data ? { ...data, input: mapInput(data.input) } : change(data);
  });
}

const ownTexts = new WeakMap<TensorData, string>();
const keys = new WeakMap<TensorData, string>();

/** Equal for two tensors that have the same elements, so long as their files are unchanged. */
export function keyOfContents({ shape, data }: TensorContents): string {
  return `[${shape.join()}]${remembered(keys, data, () => keyOfData(data))}`;
}

/** A line for each distinct step, which names its inputs by their lines. */
function keyOfData(data: TensorData): string {
  const lines = new Map<string, number>();
  const lineOf = new Map<TensorData, number>();
  for (const part of ancestryOf(data)) {
    const inputs = inputsOf(part).map((input) => `[${input.shape.join()}]${lineOf.get(input.data)}`);
    const text = remembered(ownTexts, part, () => ownTextOf(part)) + inputs.join();
    const line = remembered(lines, text, () => lines.size);
    lineOf.set(part, line);
  }
  return [...lines.keys()].join('\n');
}

function ownTextOf(data: TensorData): string {
  if (data.kind === 'list') return JSON.stringify(data);
  return JSON.stringify(data, (name, value: unknown) => {
    if (name === 'input' || name === 'inputs' || name === 'source') return undefined;
    return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  });
}

function remembered<Key, Value>(
  known: { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown },
  key: Key,
  make: () => Value,
): Value {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}
