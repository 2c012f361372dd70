import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../scripts/lib/commands.js';
import { Random } from '../server/simulator/generators/random.js';
import { product } from '../server/simulator/tensors/tensor.js';
import { medianRun, percentile, runLacuna, seconds, timeProgram, type Benchmark, type Row } from './measure.js';
import { layerProgram, nest, variants, withMemories, type Layer } from './programs.js';

const baselineSource = '../shared/bench/native-baseline.cpp';
const layer: Layer = { channels: 512, size: 224, weights: 'load("w.npy")', inputs: 'load("i.npy")' };

function writeMask(path: string, shape: number[], density: number): void {
  const header = `{'descr': '|u1', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`.padEnd(117) + '\n';
  const random = new Random(shape.join());
  const elements = new Uint8Array(product(shape)).map(() => Number(random.fraction() < density));
  writeFileSync(path, Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}`, 'latin1'), elements]));
}

function writeMasks(folder: string): string[] {
  const paths = ['w.npy', 'i.npy'].map((name) => join(folder, name));
  writeMask(paths[0], [512, 512, 3, 3], 0.3);
  writeMask(paths[1], [512, 224, 224], 0.5);
  return paths;
}

export const againstNative: Benchmark = (folder) => {
  const paths = writeMasks(folder);
  const text = layerProgram(layer, nest(...variants[0].loops));
  const row = { name: '512 x 512 x 3 x 3 on 224 x 224 from .npy', target: 'same cycles, 3x the native time' };
  const compiler = findProgram('g++');
  if (!compiler || !existsSync(baselineSource)) {
    const run = medianRun(5, () => runLacuna(folder, text));
    return [{ ...row, measured: `${seconds(run.seconds)}; the baseline needs g++ and ${baselineSource}` }];
  }
  const baseline = join(folder, 'baseline');
  timeProgram(compiler, ['-O3', ...(process.arch === 'x64' ? ['-mpopcnt'] : []), baselineSource, '-o', baseline]);
  const nativeTimes: number[] = [];
  let agrees = true;
  const run = medianRun(5, () => {
    const native = timeProgram(baseline, [...paths, '512', '512', '224']);
    const { cycles, effectual } = JSON.parse(native.stdout) as { cycles: number; effectual: number };
    const ours = runLacuna(folder, text);
    nativeTimes.push(native.seconds);
    agrees &&= ours.result.cycles === cycles && ours.result.products.effectual === effectual;
    return ours;
  });
  const native = percentile(nativeTimes, 0.5);
  const ratio = run.seconds / native;
  const times = `${seconds(run.seconds)} against ${seconds(native)}`;
  const measured = `${agrees ? 'same' : 'OTHER'} cycles, ${ratio.toFixed(1)}x: ${times}`;
  return [{ ...row, measured, holds: agrees && ratio <= 3 }];
};

export const otherNests: Benchmark = (folder) => {
  writeMasks(folder);
  return [false, true].map((hasMemories): Row => {
    const times = variants.map(({ name, loops, stride }) => {
      const text = layerProgram({ ...layer, stride }, nest(...(hasMemories ? withMemories(loops) : loops)));
      const time = runLacuna(folder, text).seconds;
      console.error(`  ${name}${hasMemories ? ', with memories' : ''}: ${seconds(time)}`);
      return { name, time };
    });
    const [best, worst] = [0, -1].map((place) => times.toSorted((a, b) => a.time - b.time).at(place) ?? times[0]);
    const ratio = worst.time / best.time;
    return {
      name: `that layer in ${variants.length} nests, ${hasMemories ? 'with two compressed' : 'without'} memories`,
      target: 'slowest 10x the best',
      measured: `${ratio.toFixed(1)}x: ${seconds(worst.time)} (${worst.name}), ${seconds(best.time)} (${best.name})`,
      holds: ratio <= 10,
    };
  });
};
