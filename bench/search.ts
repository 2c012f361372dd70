import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Result } from '../language/model/result.js';
import { timeProgram, type Row } from './measure.js';

const problems = resolve('../shared/reference/timeloop/search');
const skewedLayer = resolve('../shared/data/dlmc/rn50_variational_0.9_bottleneck_2_block_group2_1_1.smtx');
const LEAST_RATE = 5000;

interface Winner {
  cycles: number;
  edp: number;
  gap: number;
  source: string;
  candidates: { valid: number; exact: number };
}

/** Worker threads inherit this, so only the main thread may print. */
const reportTime = `data:text/javascript,import{isMainThread}from'node:worker_threads';
  if(isMainThread)process.on('exit',()=>{const{user,system}=process.cpuUsage();console.error('cpu',user+system)})`;

function lacuna(...args: string[]): { stdout: string; cpuSeconds: number } {
  const { stdout, stderr } = timeProgram(process.execPath, ['--import', reportTime, resolve('dist/cli.js'), ...args]);
  return { stdout, cpuSeconds: Number(/cpu (\d+)/.exec(stderr)?.[1]) / 1e6 };
}

function searched(file: string, ...flags: string[]): Winner & { cpuSeconds: number } {
  const { stdout, cpuSeconds } = lacuna('search', file, '--json', ...flags);
  return { ...(JSON.parse(stdout) as { winners: Winner[] }).winners[0], cpuSeconds };
}

function costed(file: string): Result {
  return (JSON.parse(lacuna('run', file, '--json').stdout) as { results: Result[] }).results[0];
}

export function search(folder: string): Row[] {
  if (!existsSync(problems)) return [{ name: 'search', target: '', measured: 'needs ../shared' }];
  const names = readdirSync(problems).flatMap((file) => /^(.*)\.best\.yaml$/.exec(file)?.[1] ?? []);
  return [...names.flatMap((name) => againstTimeloop(folder, name)), onRealZeros(folder)];
}

function againstTimeloop(folder: string, name: string): Row[] {
  const [open, best] = ['', '.best'].map((kind) => {
    const file = join(folder, `${name}${kind}.lac`);
    lacuna('import', 'timeloop', join(problems, `${name}${kind}.yaml`), '-o', file);
    return file;
  });
  const { cycles, energy_pj } = costed(best);
  const { edp, gap, candidates, cpuSeconds } = searched(open, '--objective', 'edp', '--seconds', '10');
  const ratio = edp / (cycles * energy_pj);
  const rate = Math.round(candidates.valid / cpuSeconds);
  const quality = {
    name: `search ${name}, 10 s`,
    target: "EDP 1x Timeloop's best",
    measured: `${ratio.toFixed(3)}x; ${(100 * gap).toFixed(0)}% above the bound`,
    holds: ratio <= 1,
  };
  const pace = {
    name: 'the same, valid mappings per CPU second',
    target: LEAST_RATE.toLocaleString('en-US'),
    measured: `${rate.toLocaleString('en-US')} by the model; ${Math.round(candidates.exact / cpuSeconds)} also exactly`,
    holds: rate >= LEAST_RATE,
  };
  return name.startsWith('sparse') ? [quality] : [quality, pace];
}

/** The winner for uniform zeros of the same density is costed on the real ones. */
function onRealZeros(folder: string): Row {
  const described = lacuna('inspect', skewedLayer, '--json').stdout;
  const { shape, nonzeros } = JSON.parse(described) as { shape: number[]; nonzeros: number };
  const [rows, columns] = shape;
  const parts = (data: string): string => `
    workload Layer { index m < ${rows}, k < ${columns}, n < 196
      tensor W[${rows}, ${columns}]: int8 = ${data} tensor X[${columns}, 196]: int8 tensor Y[${rows}, 196]: int16
      compute Y[m, n] += W[m, k] * X[k, n] }
    architecture Chip { memory DRAM(bandwidth: 64 B/cycle) memory Buffer(size: 32 KiB) array pe[64] { unit MAC } }`;
  const open = `mapping Main: Layer on Chip { keep W as bitmask, X, Y in DRAM
    for ? { keep W as bitmask, X, Y in Buffer
      for ? { parallel m by ?, k by ? order ? over pe balance ?(blocks, cyclic) {
        for ? { skip zero W run MAC } } } } }`;
  const fileOf = (name: string, text: string): string => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const real = parts(`load(${JSON.stringify(skewedLayer)})`);
  const onReal = searched(fileOf('real.lac', open + real), '--seconds', '10');
  const onUniform = searched(fileOf('uniform.lac', open + parts(`exactly(${nonzeros})`)), '--seconds', '10');
  // A winner for other zeros may overfill the buffer, which is a finding and no failure.
  const args = [resolve('dist/cli.js'), 'run', fileOf('moved.lac', onUniform.source + real), '--json'];
  const { stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  const [moved] = (JSON.parse(stdout) as { results: (Result & { fits: boolean })[] }).results;
  const count = (cycles: number): string => cycles.toLocaleString('en-US');
  return {
    name: 'search on a pruned ResNet-50 layer of DLMC, against on uniform zeros',
    target: '',
    measured:
      `${(moved.cycles / onReal.cycles).toFixed(2)}x: ${count(onReal.cycles)} cycles against ${count(moved.cycles)}` +
      `${moved.fits ? '' : ', which overfills'} (${count(onUniform.cycles)} on its own zeros)`,
  };
}
