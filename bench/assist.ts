import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { DocumentCosts } from '../server/lsp/protocol.js';
import { percentile, type Benchmark, type Row } from './measure.js';
import { Editor } from './editor.js';

const [LINES, ROUNDS, TARGET_MILLISECONDS] = [1000, 20, 50];

/** A workload, an architecture, a mapping and an expectation. The stray spaces give the formatter work. */
const design = (id: number): string => `/** Layer ${id}. */
workload Conv${id}(K = ${8 + id}, C = 8, H = 4) {
  index k < K, c < C, p < H, q < H, r < 3, s < 3
  tensor W[K, C, 3, 3]: int8 = skewed(density: 40%, spread: 0.9)
  tensor I[C, H, H]: int8 = uniform(density: 60%)
  tensor O[K, H, H]: int16
  compute O[k, p, q] += W[k, c, r, s] * I[c, p + r - 1, q + s - 1]
}
architecture Chip${id}(PEs = 4) {
  memory DRAM(bandwidth: 32 B/cycle, energy: 20 pJ/bit)
  memory Buffer(size: 32 KiB, energy: 0.1 pJ/bit)
  array pe[PEs] {
    unit  MAC(energy: 0.25 pJ)
  }
}
mapping Nest${id}: Conv${id} on Chip${id} {
  keep W as rle(bits: 4), I as bitmask, O in DRAM
  for p, q {
    keep W as bitmask, I as bitmask, O in Buffer
    parallel k over pe balance steal {
      for c, r, s {
        skip zero W, I
        run MAC
      }
    }
  }
}
expect "it skips" Nest${id}.products.executed < Nest${id}.products.dense
`;

async function untilCosted(editor: Editor): Promise<void> {
  const isCosted = async (): Promise<boolean> => {
    const { mappings } = await editor.ask<DocumentCosts>('lacuna/costs', {});
    if (mappings.some(({ status }) => status === 'broken')) throw new Error('The file has errors.');
    return mappings.every(({ status }) => status === 'costed');
  };
  do await sleep(200);
  while (!(await isCosted()));
}

export const assist: Benchmark = async (folder) => {
  const count = Math.ceil(LINES / (design(0).split('\n').length - 1));
  const text = Array.from({ length: count }, (_, id) => design(id)).join('');
  const lines = text.split('\n');
  const line = lines.findLastIndex((each) => each.includes('in Buffer'));
  const position = { line, character: lines[line].indexOf('Buffer') };
  const editor = new Editor(pathToFileURL(join(folder, 'long.lac')).href);
  let keystrokes = 0;

  async function time(feature: string, typesFirst: boolean): Promise<number> {
    const start = performance.now();
    if (typesFirst) void editor.type(`${text}// ${++keystrokes}\n`);
    const answer = await editor.ask<unknown[] | null>(`textDocument/${feature}`, { position });
    if (!answer || answer.length === 0) throw new Error(`The server had no answer to ${feature}.`);
    const elapsed = performance.now() - start;
    if (typesFirst) await untilCosted(editor);
    return elapsed;
  }

  try {
    await editor.open(text);
    await untilCosted(editor);
    const rows: Row[] = [];
    for (const feature of ['completion', 'hover', 'formatting']) {
      for (const typesFirst of [false, true]) {
        const times: number[] = [];
        for (let round = 0; round < ROUNDS; round++) times.push(await time(feature, typesFirst));
        const [median, slow] = [0.5, 0.95].map((share) => percentile(times, share));
        rows.push({
          name: `${feature} in 1,000 lines, ${typesFirst ? 'with a keystroke' : 'at rest'}, 95th percentile`,
          target: `${TARGET_MILLISECONDS} ms`,
          measured: `${slow.toFixed(0)} ms (median ${median.toFixed(0)} ms)`,
          holds: slow <= TARGET_MILLISECONDS,
        });
      }
    }
    return rows;
  } finally {
    editor.close();
  }
};
