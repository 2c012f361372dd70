import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { medianRun, runLacuna, seconds, timeAndMemory, type Benchmark, type Row, type Run } from './measure.js';
import { chip, nest, squaringProgram, stealingNest } from './programs.js';

const withinBudget = (run: Run): Omit<Row, 'name'> => ({
  target: '5 s, 1 GiB',
  measured: timeAndMemory(run),
  holds: run.seconds <= 5 && run.mebibytes <= 1024,
});

function runNetwork(folder: string, library: string, text: string, products: number): Run {
  cpSync('examples/lib', join(folder, 'lib'), { recursive: true });
  const run = medianRun(3, () => runLacuna(folder, `import "lib/${library}.lac"\n${text}`));
  const { dense } = run.result.products;
  if (Math.abs(dense / products - 1) > 0.01) throw new Error(`${library} came to ${dense} products.`);
  return run;
}

export const vgg: Benchmark = (folder) => {
  const text = `${chip(true)}
    mapping Stealing: Conv on Chip { ${stealingNest} }
    cost Total: VGG16(Weights: skewed(density: 30%), Inputs: uniform(density: 50%), Classifier: 0) with Stealing`;
  const run = runNetwork(folder, 'vgg16', text, 15.35e9);
  return [{ name: "VGG-16's 13 convolutions, stealing, two compressed memories", ...withinBudget(run) }];
};

export const llama: Benchmark = (folder) => {
  const linear = nest(
    'keep W as bitmask, I, O in DRAM for m by 64',
    'keep W as bitmask, I, O in Buffer parallel m, n over pe',
    'for k by 64',
    'parallel k over lane balance pack',
    'skip zero W',
  );
  const attention = nest(
    'keep A, B, O in DRAM for b',
    'keep A, B, O in Buffer parallel m, n over pe',
    'parallel k over lane',
    '',
  );
  const text = `${chip(true)}
    mapping Linear: Gemm on Chip { ${linear} }
    mapping Attention: BatchedGemm on Chip { ${attention} }
    cost Step: LLaMA7B(Weights: nm(2, 4), Head: 1) with Linear, Attention`;
  const run = runNetwork(folder, 'llama-7b', text, 7.14e9);
  return [
    {
      name: 'a LLaMA-7B decoding step, 2:4 weights',
      target: '1 s',
      measured: timeAndMemory(run),
      holds: run.seconds <= 1,
    },
  ];
};

export const squaring: Benchmark = (folder) => {
  const square = (size: number, withMemories: boolean): Run =>
    medianRun(3, () => runLacuna(folder, squaringProgram(size, `uniform(density: 800000 / N / N)`, withMemories)));
  const plain = square(100_000, false);
  const wider = square(200_000, false);
  return [
    { name: 'A x A, 100,000 square, 800,000 non-zeros', ...withinBudget(plain) },
    { name: 'the same with CSR in two memories', ...withinBudget(square(100_000, true)) },
    { name: 'the same non-zeros in 200,000 square', ...withinBudget(wider) },
  ];
};

export const startUp: Benchmark = (folder) => {
  const text = readFileSync('examples/tutorial/01-dense-gemm.lac', 'utf8');
  const run = medianRun(9, () => runLacuna(folder, text));
  return [{ name: 'a tiny file', target: '0.5 s', measured: seconds(run.seconds), holds: run.seconds <= 0.5 }];
};
