import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Result } from '../../../../language/model/result.js';
import { importTimeloop } from '../../../../server/interop/timeloop/import-timeloop.js';
import { capacityErrors, simulate, summarize } from '../../../../server/simulator/index.js';
import { scratchFolder } from '../../../support/scratch-folder.js';
import { prepare } from '../../simulator/cost.js';

export function importFiles(...inputs: string[]) {
  return importTimeloop({ inputs, output: '/project/main.lac' });
}

/** The first is imported, and the others lie beside it. */
export function importYaml(main: string | Uint8Array, beside: Record<string, string> = {}) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries({ 'main.yaml': main, ...beside })) writeFileSync(join(folder, name), text);
  return importFiles(join(folder, 'main.yaml'));
}

export async function run(text: string) {
  const { mapping, tensors } = await prepare(text);
  const counts = simulate(mapping, tensors);
  return { ...summarize(mapping, counts), mapping, errors: capacityErrors(mapping, counts) };
}

/** All that an export must preserve. Memories that move nothing are left out. */
export function countsOf({ cycles, products, units, memories }: Result) {
  const traffic = Object.entries(memories).flatMap(([memory, { tensors }]) =>
    Object.entries(tensors).map(([tensor, counts]) => [`${tensor} in ${memory}`, counts] as const),
  );
  const moved = traffic.filter(([, { read_bits, write_bits }]) => read_bits + write_bits > 0);
  return { cycles, products, units, traffic: Object.fromEntries(moved) };
}

export const problem = `problem:
  shape:
    name: GEMM
    dimensions: [M, N, K]
    data-spaces:
      - {name: A, projection: [[[M]], [[K]]]}
      - {name: B, projection: [[[K]], [[N]]]}
      - {name: Z, projection: [[[M]], [[N]]], read-write: True}
  instance: {M: 8, N: 4, K: 6}
`;

export const tree = `architecture:
  version: 0.3
  subtree:
    - name: Chip
      local:
        - name: DRAM
          class: DRAM
          attributes: {width: 64, datawidth: 8, read_bandwidth: 2, vector-access-energy: 128}
      subtree:
        - name: PE[0..3]
          local:
            - name: RF
              class: regfile
              attributes: {depth: 32, width: 8, datawidth: 8, meshX: 2, vector-access-energy: 1}
            - name: MAC
              class: intmac
              attributes: {meshX: 2, energy: 3}
`;

export const mapping = `mapping:
  - {target: DRAM, type: temporal, factors: M=4 N=1 K=1, permutation: KNM}
  - {target: DRAM, type: spatial, factors: M=2 N=2 K=1, permutation: NMK, split: 1}
  - {target: RF, type: temporal, factors: M=1 N=2 K=6, permutation: KNM}
`;

export const gemm = problem + tree + mapping;
