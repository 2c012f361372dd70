import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { assist } from './assist.js';
import { denseLayers } from './dense-layers.js';
import { editing } from './editing.js';
import { againstNative, otherNests } from './large-layer.js';
import { loading } from './loading.js';
import type { Benchmark } from './measure.js';
import { papers } from './papers.js';
import { preview } from './preview.js';
import { search } from './search.js';
import { booth } from './values.js';
import { llama, squaring, startUp, vgg } from './whole-runs.js';

const benchmarks: Record<string, Benchmark> = {
  native: againstNative,
  vgg,
  nests: otherNests,
  sparse: squaring,
  dense: denseLayers,
  llama,
  booth,
  loading,
  editing,
  assist,
  preview,
  papers,
  search,
  start: startUp,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benchmarks);
const unknown = names.find((name) => !Object.hasOwn(benchmarks, name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(benchmarks).join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}\n`);
console.log('| case | target | measured | holds |\n| --- | --- | --- | --- |');
for (const chosen of names) {
  const folder = mkdtempSync(join(tmpdir(), 'lacuna-bench-'));
  try {
    for (const { name, target, measured, holds } of await benchmarks[chosen](folder)) {
      console.log(`| ${name} | ${target} | ${measured} | ${holds === undefined ? '' : holds ? 'yes' : 'NO'} |`);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
