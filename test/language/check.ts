import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { basename } from 'node:path';
import { expect } from 'vitest';
import { compileText } from '../../language/compile.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import type { SourceRange } from '../../language/model/source.js';
import type { TensorFiles } from '../../language/tensor-files.js';

const shapes: Record<string, number[]> = {
  'a.npy': [4, 6],
  'batch.npy': [1, 4, 6],
  'empty.npy': [0, 6],
  'net.npz': [4, 6],
};

export const tensorFiles: TensorFiles = {
  shapeOf(path, key) {
    const shape = shapes[basename(path)];
    if (!shape) return { error: `Cannot find ${basename(path)}.` };
    return key === undefined || key === 'conv' ? { shape } : { error: `There is no array "${key}".` };
  },
};

export const services = createLacunaServices(NodeFileSystem, tensorFiles).Lacuna;
export const mainUri = URI.file('/project/main.lac');

export function compile(text: string, uri = mainUri) {
  return compileText(services, text, uri);
}

export async function lower(text: string) {
  const { design, diagnostics } = await compile(text);
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return design;
}

/** The text has exactly one diagnostic, which underlines the part between « and ». */
export async function check(marked: string, code: string, message: string) {
  const text = marked.replace(/[«»]/g, '');
  const { design, diagnostics } = await compile(text);
  const found = diagnostics.map((each) => ({ code: each.code, message: each.message, text: mark(text, each.source) }));
  expect(found).toEqual([{ code, message, text: marked }]);
  return design;
}

export function mark(text: string, { line, column, endLine, endColumn }: SourceRange) {
  const lines = text.split('\n');
  const insert = (row: number, at: number, sign: string) =>
    (lines[row - 1] = lines[row - 1].slice(0, at - 1) + sign + lines[row - 1].slice(at - 1));
  insert(endLine, endColumn, '»');
  insert(line, column, '«');
  return lines.join('\n');
}

export const gemv = [
  'workload Gemv(M = 4, K = 6) { index m < M, k < K',
  'tensor A[M, K]: int8 tensor X[K] tensor Y[M] tensor Idle[2]: int8 compute Y[m] += A[m, k] * X[k] }',
].join(' ');
export const row =
  'architecture Row(PEs = 2) { array pe[PEs] { array lane[3] { unit MAC } } array side[2] { unit Adder } }';
const stack =
  'architecture Stack { memory DRAM memory Buffer array pe[2] { memory Local array lane[3] { unit MAC } } }';

/** The body is on line 3. */
export const onRow = (body: string) => `${gemv}\n${row}\nmapping Main: Gemv on Row { ${body} }`;
export const onStack = (body: string) => `${gemv}\n${stack}\nmapping Main: Gemv on Stack { ${body} }`;
export const withTensor = (tensor: string) =>
  `workload W { index i < 2 tensor Z[2] ${tensor} compute Z[i] += T[i] tensor T[2] }`;
export const withProduct = (product: string) =>
  `workload W(S = 2) { index i < 2, j < 2 tensor Z[2] tensor A[2, 2] compute ${product} }`;
export const withParts = (parts: string) => `architecture Chip(Size = 4 KiB, N = 3) { ${parts} }`;
export const withExpectation = (claim: string) =>
  `${onStack('keep A in DRAM for m, k { run MAC }')}\nexpect "label" ${claim}`;
