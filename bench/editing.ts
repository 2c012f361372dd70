import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { DocumentCosts, MappingCosts } from '../server/lsp/protocol.js';
import { percentile, type Benchmark } from './measure.js';
import { layerProgram, stealingNest } from './programs.js';
import { Editor } from './editor.js';

const program = (channels: number, size: number): string =>
  layerProgram({ channels, size, weights: 'skewed(density: 30%)', inputs: 'uniform(density: 50%)' }, stealingNest);

const isExact = ({ status }: MappingCosts): boolean => status === 'costed';
const hasFigure = (costs: MappingCosts): boolean => isExact(costs) || ('estimate' in costs && !!costs.estimate);
const milliseconds = (times: number[]): string => `${percentile(times, 0.95).toFixed(0)} ms`;

/** No two edits give the same mapping, so none is answered from a cache. Most leave ragged tiles. */
async function typeSteps(editor: Editor, text: string): Promise<{ first: number[]; exact: number[] }> {
  const times = { first: [] as number[], exact: [] as number[] };
  const range = { start: { line: 0, character: 0 }, end: { line: 100, character: 0 } };
  for (let step = 17; step < 57; step++) {
    const start = performance.now();
    void editor.type(text.replace('c by 16', `c by ${step}`));
    const [first] = await Promise.all([editor.heard(hasFigure), editor.heard(isExact)]);
    const hints = await editor.ask<unknown[]>('textDocument/inlayHint', { range });
    if (hints.length === 0) throw new Error('The server gave no hints.');
    times.first.push(first - start);
    times.exact.push(performance.now() - start);
    await sleep(100);
  }
  return times;
}

async function askDuringLongRun(editor: Editor): Promise<number[]> {
  const text = program(1024, 448);
  const lines = text.split('\n');
  const line = lines.findIndex((one) => one.startsWith('skip zero W'));
  const position = { line, character: 'skip zero '.length };
  void editor.type(text);
  await editor.heard(hasFigure);
  const times: number[] = [];
  for (let round = 0; round < 40; round++) {
    const start = performance.now();
    const answer = await editor.ask(round % 2 ? 'textDocument/hover' : 'textDocument/completion', { position });
    if (!answer) throw new Error('The server had no answer.');
    times.push(performance.now() - start);
    await sleep(20);
  }
  const { mappings } = await editor.ask<DocumentCosts>('lacuna/costs', {});
  if (mappings[0].status !== 'costing') throw new Error('The long run ended too soon.');
  return times;
}

export const editing: Benchmark = async (folder) => {
  const editor = new Editor(pathToFileURL(join(folder, 'layer.lac')).href);
  try {
    const text = program(64, 56);
    const opened = editor.heard(isExact);
    await editor.open(text);
    await opened;
    const { first, exact } = await typeSteps(editor, text);
    const answers = await askDuringLongRun(editor);
    return [
      {
        name: 'keystroke to figures, 115 M products, 95th percentile',
        target: 'first 150 ms, exact 500 ms',
        measured: `first ${milliseconds(first)}, exact ${milliseconds(exact)}`,
        holds: percentile(first, 0.95) <= 150 && percentile(exact, 0.95) <= 500,
      },
      {
        name: 'hover and completion during a long run, slowest',
        target: '50 ms',
        measured: `${Math.max(...answers).toFixed(0)} ms`,
        holds: Math.max(...answers) <= 50,
      },
    ];
  } finally {
    editor.close();
  }
};
