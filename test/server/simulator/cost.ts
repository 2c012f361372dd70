import { expect } from 'vitest';
import { capacityErrors, makeTensor, simulate, summarize } from '../../../server/simulator/index.js';
import { interpret } from '../../../server/simulator/reference/index.js';
import { lower } from '../../language/check.js';

function noFiles(): never {
  throw new Error('These cases read no files.');
}

/** The first mapping of a program, with its tensors. */
export async function prepare(text: string) {
  const [mapping] = (await lower(text)).mappings;
  return { mapping, tensors: mapping.workload.tensors.map((tensor) => makeTensor(tensor, noFiles)) };
}

/** Costs a small program with the engine and with the reference interpreter, so a worked case pins down both. */
export async function cost(text: string) {
  const { mapping, tensors } = await prepare(text);
  const counts = simulate(mapping, tensors);
  expect(counts).toEqual(interpret(mapping, tensors));
  return { ...summarize(mapping, counts), errors: capacityErrors(mapping, counts) };
}

/** `Y[m] += A[m, k] * X[k]` with bytes for words. The mapping starts on line 2, and `X` is all ones unless given. */
export function matrixVector(rows: number[][], architecture: string, mapping: string, x?: number[]) {
  const [m, k] = [rows.length, rows[0].length];
  const workload = `workload Layer { index m < ${m}, k < ${k}
    tensor A[${m}, ${k}]: int8 = ${JSON.stringify(rows)}
    tensor X[${k}]: int8 ${x ? `= ${JSON.stringify(x)}` : ''}
    tensor Y[${m}]: int8
    compute Y[m] += A[m, k] * X[k] }`;
  return `mapping Main: Layer on Chip {\n${mapping} }\n${workload}\narchitecture Chip { ${architecture} }`;
}

/** Rows of `width` whose first so many elements are ones. */
export function rowsOf(loads: number[], width = Math.max(...loads)) {
  return loads.map((load) => Array.from({ length: width }, (_, k) => Number(k < load)));
}
