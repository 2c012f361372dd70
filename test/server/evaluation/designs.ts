import { pathToFileURL } from 'node:url';
import { URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { expect } from 'vitest';
import { compileText } from '../../../language/compile.js';
import { createLacunaServices } from '../../../language/lacuna-module.js';
import { nodeTensorFiles } from '../../../server/interop/tensor-files.js';

export const workerFile = new URL('../../../dist/worker.js', import.meta.url);

/** The design of a text that has no errors, as if it were a file in `folder`. */
export async function compile(text: string, folder: string) {
  const { Lacuna } = createLacunaServices(NodeFileSystem, nodeTensorFiles);
  const uri = URI.parse(pathToFileURL(`${folder}/design.lac`).href);
  const { design, diagnostics } = await compileText(Lacuna, text, uri);
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return design;
}

/**
 * Two PEs take a row each, of 4 and 1 non-zeros: 4 cycles, 5 effectual slots and 3 lost to imbalance.
 * The workload's data is on line 3, and the first mapping's `keep` and `parallel` are on lines 9 and 10.
 */
export function rows({ data = '[[1, 1, 1, 1], [1, 0, 0, 0]]', memory = '', names = ['Rows'], rest = '' } = {}) {
  const mapping = (name: string) => `mapping ${name}: Sum on Pair {
  keep A, Y in Buffer
  parallel m over pe {
    for k {
      skip zero A
      run MAC
    }
  }
}
`;
  return `workload Sum {
  index m < 2, k < 4
  tensor A[2, 4]: int8 = ${data}
  tensor Y[2]: int8
  compute Y[m] += A[m, k]
}
architecture Pair { clock 1 GHz memory Buffer(${memory}) array pe[2] { unit MAC(energy: 2 pJ) } }
${names.map(mapping).join('')}${rest}`;
}
