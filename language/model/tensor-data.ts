import type { TensorData } from './design.js';

export type BaseData = Exclude<TensorData, { kind: 'transform' }>;

/** The files that some data is made from. */
export function filesOf(data: TensorData): string[] {
  if (data.kind === 'transform') return filesOf(data.input.data);
  return data.kind === 'file' ? [data.path] : [];
}

/** The same transforms, of other data. */
export function mapBaseData(data: TensorData, change: (base: BaseData) => BaseData): TensorData {
  if (data.kind !== 'transform') return change(data);
  return { ...data, input: { ...data.input, data: mapBaseData(data.input.data, change) } };
}
