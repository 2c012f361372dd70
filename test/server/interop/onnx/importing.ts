import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Mapping } from '../../../../language/model/design.js';
import { importOnnx } from '../../../../server/interop/onnx/import-onnx.js';
import { readTensor } from '../../../../server/interop/tensor-files.js';
import { makeTensor, simulate, summarize } from '../../../../server/simulator/index.js';
import { scratchFolder } from '../../../support/scratch-folder.js';
import { compile } from '../../evaluation/designs.js';

export function written(bytes: Uint8Array, name = 'model.onnx', folder = scratchFolder()) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

/** Imports a model, and gives its notes and a way to cost its layers. */
export async function imported(path: string, samples: string[] = []) {
  const folder = scratchFolder();
  const { text, notes, companions = [] } = await importOnnx({ inputs: [path], output: join(folder, 'a.lac'), samples });
  for (const { name, bytes } of companions) written(bytes, name, folder);
  const layers = async (edited = text) =>
    (await compile(edited, folder)).networks[0].layers.map(({ name, mapping }) => ({
      name,
      macs: mapping.workload.indices.reduce((all, { size }) => all * size, 1),
      result() {
        const tensors = mapping.workload.tensors.map((tensor) => makeTensor(tensor, readTensor));
        return summarize(mapping, simulate(mapping as Mapping, tensors));
      },
    }));
  return { text, notes: notes.map(({ message }) => message).join('\n'), layers };
}

export const valuesOf = (path: string, key: string) => [...(readTensor(path, key).values ?? [])];
