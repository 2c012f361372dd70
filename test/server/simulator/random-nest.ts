import fc from 'fast-check';
import { nm } from '../../../server/simulator/generators/nm.js';
import { Random } from '../../../server/simulator/generators/random.js';
import { BitMask, FullMask, SparseMask } from '../../../server/simulator/tensors/mask.js';
import { denseTensor, patternTensor, product } from '../../../server/simulator/tensors/tensor.js';

/** Index sizes are drawn up to these; a subscript's rank is sized around what it reaches. */
const einsums = [
  { sizes: { m: 7, n: 5, k: 9 }, text: 'O[m, n] += A[m, k] * B[k, n]' },
  { sizes: { m: 4, k: 80 }, text: 'O[m] += A[m, k] * B[k]' },
  { sizes: { k: 4, c: 4, p: 6, r: 3 }, text: 'O[k, p] += A[k, c, r] * B[c, p + r - 1]' },
  { sizes: { k: 3, c: 2, p: 4, q: 3, r: 2, s: 3 }, text: 'O[k, p, q] += A[k, c, r, s] * B[c, 2 * p + r - 1, q + s]' },
  { sizes: { k: 2, p: 14, r: 4 }, text: 'O[k, p] += A[k, r] * B[3 * p + 2 * r - 2]' },
  { sizes: { k: 3, c: 3, x: 6, r: 3 }, text: 'O[k, x - r + 1] += A[k, c, r] * B[c, x]' },
  { sizes: { c: 3, p: 9, r: 3 }, text: 'O[c, p - 1] += A[c, r] * B[c, 2 - r + p]' },
  { sizes: { i: 4, j: 3, k: 3, l: 4 }, text: 'O[i, j] += A[i, k, l] * B[k, j] * C[l, j]' },
  { sizes: { m: 5, n: 5, k: 5 }, text: 'O[m, n] += A[m, k] * A[k, n]' },
  { sizes: { i: 6, j: 5, k: 3 }, text: 'O[3 * i + k] += A[i, i + j - 1] * B[j, 1, k]' },
  { sizes: { i: 9, j: 8 }, text: 'O[] += A[i, j]' },
];

const policies = [
  ...['blocks', 'blocks', 'cyclic', 'pack', 'pack', 'pack', 'queue', 'longest_first', 'fold'],
  ...['steal', 'steal(group: 2)', 'steal(latency: 1)', 'steal(group: 3, latency: 2)', 'steal(moves: 1)'],
];
const formats = ['dense', 'bitmask', 'rle(bits: 1)', 'rle(bits: 2)', 'csr', 'coo'];

/** Formulas read the square tensor V, which some of their subscripts overrun. */
const VALUES = 6;
/** Each number of PEs that a `parallel` can have has its own tensor, such as R4, for `reach`. */
const reachSizes = [1, 2, 3, 4, 6];

interface Dice {
  int(min: number, max: number): number;
  /** True in so many cases of ten. */
  chance(tenths: number): boolean;
  pick<T>(choices: readonly T[]): T;
}

/** A legal program with one mapping, tensors for it, and sizes for the engine's batches and caches. */
export const randomCase = fc.gen().map((draw) => {
  const int = (min: number, max: number) => draw(() => fc.noBias(fc.integer({ min, max })));
  const dice: Dice = { int, chance: (tenths) => int(0, 9) >= 10 - tenths, pick: (all) => all[int(0, all.length - 1)] };
  const workload = randomWorkload(dice);
  const text = `${workload.text}\n${randomMapping(dice, workload)}`;
  const tensors = [
    ...workload.shapes.map((shape, place) => randomTensor(dice, shape, place === 0)),
    randomValues(dice, [VALUES, VALUES], [0, 1, 2, 3, 5]),
    ...reachSizes.map((pes) => randomValues(dice, [pes, pes], [0, 0, 0.3, 0.5, 1])),
  ];
  const small = {
    manyRounds: 1,
    batchItems: int(1, 12),
    ampleBatch: int(1, 8),
    rowPoints: int(1, 16),
    rowLimit: int(2, 40),
  };
  const tuning = dice.chance(4)
    ? { ...small, batchWords: 64, segmentPoints: 4, kernelBytes: 512, cacheNumbers: 200 }
    : {};
  return { text, tensors, tuning };
});

function randomWorkload(dice: Dice) {
  const einsum = dice.pick(einsums);
  const sizes = Object.fromEntries(
    Object.entries(einsum.sizes).map(([name, most]) => [name, Math.max(dice.int(1, most), dice.int(1, most))]),
  );
  const uses = new Map([...einsum.text.matchAll(/(\w)\[(.*?)\]/g)].map(([, name, subscripts]) => [name, subscripts]));
  const reach = (subscript: string) =>
    [...subscript.matchAll(/(- )?(\d)?(?: \* )?([a-z])?/g)].reduce((total, [, minus, number, index]) => {
      if (!index) return total + (minus ? -1 : 1) * Number(number ?? 0);
      return minus ? total : total + Number(number ?? 1) * (sizes[index] - 1);
    }, 1);
  const shapes = [...uses.values()].map((subscripts) =>
    (subscripts ? subscripts.split(', ') : []).map((one) => Math.max(1, reach(one) - Number(dice.chance(2)))),
  );
  const names = [...uses.keys()];
  const text = [
    'workload Layer {',
    `  index ${Object.entries(sizes).map(([name, size]) => `${name} < ${size}`)}`,
    ...names.map((name, place) => `  tensor ${name}[${shapes[place]}]: int${8 + place}`),
    `  tensor V[${VALUES}, ${VALUES}] ${reachSizes.map((pes) => `tensor R${pes}[${pes}, ${pes}]`).join(' ')}`,
    `  compute ${einsum.text}`,
    '}',
  ].join('\n');
  return { text, sizes, names, shapes, outputIndices: uses.get('O')!.split(', ') };
}

function randomMapping(dice: Dice, { sizes, names, outputIndices }: ReturnType<typeof randomWorkload>) {
  const { int, chance, pick } = dice;
  const some = (all: string[], tenths: number) => all.filter(() => chance(tenths));
  // Dense nests with plain policies have a way of their own through the engine, which others seldom take.
  const isPlain = chance(2);
  const [valued, buffering] = isPlain ? [0, pick([0, 3])] : [pick([0, 0, 2]), pick([0, 0, 6])];
  const pes: Record<string, number> = { row: int(1, 3), col: int(1, 2), lane: int(1, 4) };
  const bandwidth = () => (chance((isPlain ? 5 : 1) + buffering) ? '(bandwidth: 4 bit/cycle)' : '');
  const architecture = `architecture Chip {
  memory DRAM${bandwidth()} memory Buffer unit Adder
  array row[${pes.row}], col[${pes.col}] {
    memory Local${bandwidth()} memory Cache
    array lane[${pes.lane}] { memory Register${bandwidth()} unit MAC }
  }
}`;
  const [testing, keeping, compressing] = isPlain
    ? [0, 4, 0]
    : [pick([0, 1, 1, 3]), pick([0, 2, 4, 7]), pick([0, 0, 5])];
  const extents = { ...sizes };
  const parallels = pick([['row, col', 'lane'], ['row', 'col', 'lane'], ['row, col'], ['lane', 'row'], []]).slice();
  const used = parallels.join().split(/, ?/);
  const containers = { Buffer: [], Local: ['row', 'col'], Cache: ['row', 'col'], Register: ['row', 'col', 'lane'] };
  const entered: string[] = [];
  const kept = new Set<string>();
  const tops = keeping > 0 ? some(names, 9) : [];
  const keep = (tensors: string[], memory: string) =>
    `keep ${tensors.map((name) => (chance(compressing) ? `${name} as ${pick(formats)}` : name))} in ${memory}`;
  const lines = tops.length > 0 ? [keep(tops, 'DRAM')] : [];

  /** A number that depends on the ranges of one or two indices. */
  const amount = () => {
    const read = [...new Set([pick(Object.keys(sizes)), pick(Object.keys(sizes))])];
    const open = read.filter((name) => extents[name] > 1);
    const term = pick([
      `V[${read[0]}, ${read.at(-1)} - 1]`,
      `V[${read.join(' + ')}, 1] / 2`,
      `mod(${read.join(' * ')}, 3)`,
    ]);
    return open.length > 0 ? `${pick(['sum', 'max'])}(${term} for ${open})` : term;
  };

  const addStatements = (isLast: boolean, inFor: boolean) => {
    let isBuffered = false;
    const test = (kind: string) => `${kind} zero ${[...new Set([pick(names.slice(1)), ...some(names, 3)])]}`;
    const odds = isLast && testing > 0 ? 7 : testing;
    const statements = [...some([test('skip')], odds), ...some([test('gate')], Math.ceil(odds / 3))];
    if (isLast && chance(1)) statements.push(test('skip'));
    for (const [memory, axes] of Object.entries(containers) as [string, string[]][]) {
      const isLegal = used.every((axis) => axes.includes(axis) === entered.includes(axis));
      const tensors = isLegal && chance(keeping) ? some(tops, 7).filter((name) => !kept.has(name + memory)) : [];
      tensors.forEach((name) => kept.add(name + memory));
      if (tensors.length === 0) continue;
      const isFinished = Object.keys(sizes).every(
        (name) => extents[name] === sizes[name] || outputIndices.includes(name),
      );
      const buffers =
        !isBuffered && (isFinished || !tensors.includes('O')) && chance(buffering) ? int(1, inFor ? 3 : 1) : 0;
      isBuffered ||= buffers > 0;
      statements.splice(int(0, statements.length), 0, keep(tensors, memory) + (buffers ? ` buffered ${buffers}` : ''));
    }
    if (chance(valued)) {
      const times = pick(['2', amount(), `nnz(${pick(names)}) + extent(${pick(Object.keys(sizes))})`]);
      statements.splice(int(0, statements.length), 0, `use ${pick(['Adder', 'MAC'])}(times: ${times})`);
    }
    const times = [
      'body + 2',
      'max(1, body)',
      `body + nnz(${pick(names)}) / 4`,
      `body + extent(${pick(Object.keys(sizes))})`,
    ];
    const byValue = chance(isLast ? 3 * valued : valued);
    const takes = byValue || chance(1);
    const time = byValue
      ? pick([`body + ${amount()}`, `max(body, ${amount()})`, `body * (1 + ${amount()})`])
      : pick(times);
    lines.push(...(takes ? [`takes ${time}`] : []), ...statements);
    return takes || isBuffered;
  };

  let depth = 0;
  let inPlainFor = false;
  for (; ; depth++) {
    const open = Object.keys(extents).filter((name) => extents[name] > 1);
    const isLast = open.length === 0 && parallels.length === 0;
    const addsTime = addStatements(isLast, inPlainFor);
    if (isLast) break;
    const chosen = new Set([pick(open.length > 0 ? open : Object.keys(extents)), ...some(open, isPlain ? 1 : 3)]);
    const isParallel = parallels.length > 0 && (open.length === 0 || chance(parallels.length >= open.length ? 7 : 3));
    const cuts = [...chosen].map((name) => {
      const step = depth < 6 && chance(4) ? int(2, Math.max(2, Math.min(40, extents[name]))) : 1;
      extents[name] = Math.min(extents[name], step);
      return `${name} by ${step}`;
    });
    if (isParallel) {
      const [axes, policy] = [parallels.shift()!, pick(isPlain ? ['blocks', 'cyclic'] : policies)];
      const slack = inPlainFor && !addsTime && /blocks|cyclic/.test(policy) && chance(4) ? ` slack ${int(0, 2)}` : '';
      entered.push(...axes.split(', '));
      const reach = `reach: R${product(axes.split(', ').map((axis) => pes[axis]))}`;
      const guided = [`${pick(['queue', 'longest_first', 'fold'])}(estimate: ${amount()})`, `steal(${reach})`];
      const chosen = !slack && chance(2 * valued) ? pick([...guided, `steal(2, 1, ${reach}, moves: 1)`]) : policy;
      const systolic = !slack && chance(1) ? ` systolic(hop: ${int(0, 2)}, preload: ${int(0, 1)})` : '';
      lines.push(`parallel ${cuts} over ${axes} balance ${chosen}${slack}${systolic} {`);
    } else lines.push(`for ${cuts} {`);
    inPlainFor = !isParallel;
  }
  return `${architecture}\nmapping Main: Layer on Chip {\n${lines.join('\n')}\nrun MAC ${'}'.repeat(depth + 1)}`;
}

function randomValues({ int }: Dice, shape: number[], choices: number[]) {
  const drawn = fc.sample(fc.noBias(fc.constantFrom(...choices)), { seed: int(0, 9999), numRuns: product(shape) });
  return denseTensor(shape, Float64Array.from(drawn));
}

/** Each kind of mask takes its own way through the engine, so all are drawn, whatever the size. */
function randomTensor({ int, chance, pick }: Dice, shape: number[], isOutput: boolean) {
  const size = product(shape);
  if (chance(isOutput ? 8 : 2)) return patternTensor(shape, new FullMask(size));
  const along = int(0, Math.max(0, shape.length - 1));
  const m = [2, 3, 4].findLast((length) => shape[along] % length === 0);
  if (m && chance(3)) {
    return patternTensor(
      shape,
      nm(shape, { n: int(1, m - 1), m, along }, new Random(`${int(0, 99)}`), () => {}),
    );
  }
  const percent = pick([50, 20, 85, 3]);
  const drawn = fc.sample(fc.noBias(fc.nat(99)), { seed: int(0, 9999), numRuns: size });
  const positions = [...drawn.keys()].filter((position) => drawn[position] < percent);
  if (chance(2)) return patternTensor(shape, new SparseMask(size, Float64Array.from(positions)));
  const words = BitMask.allocate(size);
  for (const position of positions) words[position >>> 5] |= 1 << (position & 31);
  return patternTensor(shape, new BitMask(size, words));
}
