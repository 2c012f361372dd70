import { EmptyFileSystem, URI } from 'langium';
import { compileText } from '../language/compile.js';
import { createLacunaServices } from '../language/lacuna-module.js';
import { simulate, summarize } from '../server/simulator/index.js';
import { onesTensor } from '../server/simulator/tensors/tensor.js';
import { percentile, type Benchmark } from './measure.js';
import { denseProgram } from './programs.js';

/** Filters, channels, output size and filter size. */
const resNet50: Parameters<typeof denseProgram>[] = [
  [64, 64, 56, 3],
  [256, 64, 56, 1],
  [128, 128, 28, 3],
  [256, 256, 14, 3],
  [1024, 256, 14, 1],
  [512, 512, 7, 3],
  [2048, 512, 7, 1],
];
const huge: Parameters<typeof denseProgram> = [4096, 4096, 1000, 3];
const ROUNDS = 300;

export const denseLayers: Benchmark = async () => {
  const services = createLacunaServices(EmptyFileSystem, { shapeOf: () => ({ error: 'No files here.' }) }).Lacuna;
  const cases = [];
  for (const shape of [...resNet50, huge]) {
    const [mapping] = (await compileText(services, denseProgram(...shape), URI.file('/dense.lac'))).design.mappings;
    cases.push({ mapping, times: [] as number[] });
  }
  for (let round = 0; round < 2 * ROUNDS; round++) {
    for (const { mapping, times } of cases) {
      // A copy, so that nothing that is remembered about a mapping helps.
      const fresh = structuredClone(mapping);
      const start = performance.now();
      const tensors = fresh.workload.tensors.map(({ shape }) => onesTensor(shape));
      summarize(fresh, simulate(fresh, tensors));
      if (round >= ROUNDS) times.push(performance.now() - start);
    }
  }
  const medians = cases.map(({ times }) => percentile(times, 0.5));
  const [fastest, slowest] = [Math.min, Math.max].map((pick) => pick(...medians.slice(0, -1)).toFixed(1));
  const measured = `${fastest} to ${slowest} ms; ${medians[resNet50.length].toFixed(1)} ms for 1.5e14 products`;
  return [
    { name: 'dense ResNet-50 layers, three memories', target: '2 ms', measured, holds: Math.max(...medians) <= 2 },
  ];
};
