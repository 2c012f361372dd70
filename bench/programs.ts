export interface Layer {
  channels: number;
  size: number;
  stride?: number;
  /** What follows `=` in each tensor's declaration. */
  weights: string;
  inputs: string;
}

export function convolution({ channels, size, stride = 1, weights, inputs }: Layer): string {
  return `workload Conv(K = ${channels}, C = ${channels}, H = ${size}, P = ${size / stride}) {
  index k < K, c < C, p < P, q < P, r < 3, s < 3
  /** The filters. */
  tensor W[K, C, 3, 3]: int8 = ${weights}
  tensor I[C, H, H]: int8 = ${inputs}
  tensor O[K, P, P]: int16
  compute O[k, p, q] += W[k, c, r, s] * I[c, ${stride} * p + r - 1, ${stride} * q + s - 1]
}`;
}

/** Each of `loops` opens a block, and may start with statements of the block around it. */
export function nest(...loops: string[]): string {
  return `${loops.join(' {\n')}\nrun MAC ${'}'.repeat(loops.length - 1)}`;
}

export function chip(withMemories: boolean): string {
  const memories = `memory DRAM(bandwidth: 64 B/cycle, energy: 20 pJ/bit)
  memory Buffer(size: 4 MiB, energy: 0.1 pJ/bit)`;
  return `architecture Chip {
  ${withMemories ? memories : ''}
  array pe[16] { array lane[16] { unit MAC(energy: 0.25 pJ) } }
}`;
}

const lanes = 'parallel c, r, s over lane balance pack';
const skip = 'skip zero W, I';
const items = (policy = 'blocks'): string => `parallel k, c by 64 over pe balance ${policy}`;
const policies = ['cyclic', 'pack', 'queue', 'longest_first', 'fold', 'steal'];

/** The first is the nest of the native baseline. */
export const variants: { name: string; loops: string[]; stride?: number }[] = [
  { name: 'p, q; k, c over PEs', loops: ['for p, q', items(), lanes, skip] },
  { name: 'q, p; c, k over PEs', loops: ['for q, p', 'parallel c by 64, k over pe', lanes, skip] },
  { name: 'k, c; p, q over PEs', loops: ['for k, c by 64', 'parallel p, q over pe', lanes, skip] },
  { name: 'k over PEs outermost', loops: ['parallel k over pe', 'for c by 64, p, q', lanes, skip] },
  {
    name: 'q in the lanes',
    loops: ['for c, p', 'parallel k over pe', 'parallel q, r, s over lane balance pack', skip],
  },
  {
    name: 'r, s outermost',
    loops: ['for r, s, p, q', 'parallel k over pe', 'parallel c over lane balance pack', skip],
  },
  { name: 'fixed lanes', loops: ['for p, q', items(), 'parallel c over lane', 'for r, s', skip] },
  { name: 'lanes from a queue', loops: ['for p, q', items(), 'parallel c, r, s over lane balance queue', skip] },
  { name: 'k over all units', loops: ['for p, q', 'parallel k over pe, lane', 'for c, r, s', skip] },
  {
    name: 'lanes in lock step',
    loops: ['for p', 'parallel q over pe', 'for k by 16, c, r, s', 'parallel k over lane', skip],
  },
  ...policies.map((policy) => ({ name: policy, loops: ['for p, q', items(policy), lanes, skip] })),
  { name: 'stride 2', loops: ['for p, q', items(), lanes, skip], stride: 2 },
  { name: 'gate both', loops: ['for p, q', items(), lanes, 'gate zero W, I'] },
  { name: 'skip W, gate I', loops: ['for p, q', items(), lanes, 'skip zero W gate zero I'] },
];

const offChip = 'keep W as rle(bits: 4), I as bitmask, O in DRAM';
const onChip = 'keep W as rle(bits: 4), I as bitmask, O in Buffer';

export function withMemories(loops: string[]): string[] {
  const [first, ...rest] = loops;
  return [`${offChip}\nfor p by 4`, `${onChip}\n${first}`, ...rest];
}

export const stealingNest = nest(
  ...withMemories(['for p, q', 'parallel k, c by 16 over pe balance steal', lanes, skip]),
);

export function layerProgram(layer: Layer, body: string): string {
  return `${convolution(layer)}\n${chip(body.includes('keep'))}\nmapping Main: Conv on Chip {\n${body}\n}\n`;
}

/** `data` is a square matrix. */
export function squaringProgram(size: number, data: string, withMemories: boolean): string {
  const top = withMemories ? 'keep A as csr, B as csr, Z in DRAM' : '';
  const row = withMemories ? 'keep A as csr in Local' : '';
  return `workload Square(N = ${size}) {
  index m < N, k < N, n < N
  tensor A[N, N]: fp32 = ${data}
  tensor B: fp32 = A
  tensor Z[N, N]: fp32
  compute Z[m, n] += A[m, k] * B[k, n]
}
architecture Chip {
  ${withMemories ? 'memory DRAM' : ''}
  array pe[64] { ${withMemories ? 'memory Local' : ''} unit MAC }
}
mapping Main: Square on Chip {
${nest(`${top} parallel m over pe balance queue`, `${row} for k`, 'skip zero A for n', 'skip zero B')}
}`;
}

/** A row-stationary mapping over three memories, with halos, padding and ragged tiles. */
export function denseProgram(k: number, c: number, size: number, filter: number): string {
  const pad = (filter - 1) / 2;
  return `workload Conv(K = ${k}, C = ${c}, H = ${size}, R = ${filter}) {
  index k < K, c < C, p < H, q < H, r < R, s < R
  tensor W[K, C, R, R]: int8
  tensor I[C, H, H]: int8
  tensor O[K, H, H]: int16
  compute O[k, p, q] += W[k, c, r, s] * I[c, p + r - ${pad}, q + s - ${pad}]
}
architecture Chip {
  memory DRAM(bandwidth: 64 B/cycle, energy: 20 pJ/bit)
  memory Buffer(size: 128 KiB, bandwidth: 256 B/cycle, energy: 0.5 pJ/bit)
  array row[12], col[14] { memory Local(size: 512 B, energy: 0.05 pJ/bit) unit MAC(energy: 0.25 pJ) }
}
mapping Main: Conv on Chip {
${nest(
  'keep W, I, O in DRAM for k by 48, p by 14, q by 28, c by 32',
  'keep W, I, O in Buffer for c by 16, k by 8',
  'parallel c by 4, r over row',
  'parallel p over col',
  'for q',
  'keep W, I, O in Local for k, c, s',
  '',
)}
}`;
}
