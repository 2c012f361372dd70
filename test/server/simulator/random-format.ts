import { denseTensor, product } from '../../../server/simulator/tensors/tensor.js';

export interface Dice {
  int(min: number, max: number): number;
  /** True in so many cases of ten. */
  chance(tenths: number): boolean;
  pick<T>(choices: readonly T[]): T;
}

/**
 * A format that is legal for any tensor of this shape, whatever its elements. `bitsTensors` are the names of tensors
 * of that shape without negative elements, which may give the bits; the kept tensor itself will do.
 */
export function randomFormat(dice: Dice, shape: readonly number[], bitsTensors: readonly string[] = []) {
  const { int, chance, pick } = dice;
  const block = () => `[${shape.slice(int(0, shape.length - 1)).map(() => int(1, 4))}]`;
  const along = () => `along: ${int(0, shape.length - 1)}`;
  const amount = () =>
    bitsTensors.length > 0 && chance(5) ? pick(bitsTensors) : pick(['0', '1', '3', '0.5', '4 / 3']);
  const plain = () => pick([['dense'], ['bitmask'], ['rle', `${int(1, 2)}`], ['csr'], ['coo']]);
  const bits = () => [
    'bits',
    ...(chance(4) ? [`data: ${amount()}`] : []),
    `meta: ${amount()}`,
    `per_nonzero: ${pick([0, 2, 0.25])}`,
  ];
  const m = int(1, 4);
  const withRanks = [
    () => ['levels', ...randomLevels(dice, shape)],
    () => ['levels', ...randomLevels(dice, shape)],
    () => ['levels', ...randomLevels(dice, shape)],
    () => ['nm', `${m}`, `${m}`, along()],
    () => ['codebook', `${int(1, 9)}`, block()],
    () => ['codebook', '4', `${2 * m}`, along(), `n: ${m}`, `m: ${m}`],
    ...(shape.length > 1 ? [() => ['bcsr', block()]] : []),
  ];
  const [name, ...args] = pick([plain, bits, bits, ...(shape.length > 0 ? withRanks : [])])();
  if (chance(3) && !args[0]?.startsWith('data')) args.push(`word: ${pick([0, 4, 16, 3.5, 2.2])} bit`);
  if (chance(1)) args.push(`header: ${pick([5, 0.5])} bit`);
  if (chance(1)) args.push(`align: ${int(2, 32)} bit`);
  if (chance(1)) args.push('table: 100 bit');
  return `${name}(${args.join(', ')})`;
}

function randomLevels({ int, chance, pick }: Dice, shape: readonly number[]) {
  const cell = shape.map(() => 12);
  const count = int(1, 3);
  return Array.from({ length: count }, (_, place) => {
    const isLast = place === count - 1;
    const all = chance(3) ? [...shape.keys()].reverse() : [...shape.keys()];
    const chosen = isLast && chance(6) ? all : all.filter(() => chance(5));
    const ranks = chosen.length > 0 ? chosen : [pick(all)];
    const toElements = isLast && chance(6);
    for (const rank of ranks)
      cell[rank] = toElements ? 1 : pick([1, 1, 2, 3, 4].filter((size) => cell[rank] % size === 0));
    const kind = pick(['dense', 'bitmask', 'coordinates', 'runs', ...(isLast ? [] : ['offsets'])]);
    const args = [`along: [${ranks}]`, `block: [${ranks.map((rank) => cell[rank])}]`];
    if (kind === 'runs' || (kind !== 'bitmask' && chance(4))) args.push(`bits: ${int(1, 2)}`);
    if (/coordinates|runs/.test(kind) && chance(3)) args.push(`slots: ${int(1, 3)}`);
    if (/coordinates|runs/.test(kind) && chance(2)) args.push('extra: 1');
    return `${kind}(${args.join(', ')})`;
  });
}

/** Amounts of bits with zeros and fractions among them. */
export function randomBits({ int }: Dice, shape: number[]) {
  const step = int(1, 99);
  const amounts = [0, 1, 4, 0.5, 1 / 3, 3.5, 0];
  return denseTensor(
    shape,
    Float64Array.from({ length: product(shape) }, (_, at) => amounts[((at * at + step * at) % 101) % 7]),
  );
}
