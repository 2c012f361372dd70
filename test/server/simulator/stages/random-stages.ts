import fc from 'fast-check';

/** Three products that share `m` and `n`. `P` passes from the first to the second; `A` is read by two. */
const computes = [
  { name: 'F', text: 'P[m, n] += A[m, k] * B[k, n]', own: 'k', factors: ['A', 'B'], output: 'P' },
  { name: 'G', text: 'Q[m, r] += P[m, n] * C[n + r - 1]', own: 'r', factors: ['P', 'C'], output: 'Q' },
  { name: 'H', text: 'R[n] += A[m, k] * D[m, n]', own: 'k', factors: ['A', 'D'], output: 'R' },
];

/** A legal program with one mapping of three stages, and sizes for the engine's batches. */
export const randomStages = fc.gen().map((draw) => {
  const int = (min: number, max: number) => draw(() => fc.noBias(fc.integer({ min, max })));
  const chance = (tenths: number) => int(0, 9) < tenths;
  const pick = <T>(all: T[]) => all[int(0, all.length - 1)];
  // Long dense loops make the waits of an overlap repeat.
  const isDense = chance(3);
  const [m, n, k, r] = [int(1, isDense ? 30 : 7), int(1, isDense ? 5 : 6), int(1, 3), int(1, 2)];
  const data = () => (isDense || chance(2) ? '' : `= uniform(density: ${pick([0.1, 0.5, 0.8])}, seed: ${int(0, 99)})`);
  const shapes = { A: [m, k], B: [k, n], C: [n], D: [m, n], P: [m, n], Q: [m, r], R: [n] };
  const workload = `workload Layer { index m < ${m}, n < ${n}, k < ${k}, r < ${r}
${Object.entries(shapes)
  .map(([name, shape]) => `tensor ${name}[${shape}]: int8 ${data()}`)
  .join('\n')}
${computes.map(({ name, text }) => `compute ${name}: ${text}`).join('\n')} }`;
  const architecture = `architecture Chip { memory DRAM${chance(4) ? '(bandwidth: 12 bit/cycle)' : ''}
memory Cache memory Buffer(bandwidth: 8 B/cycle) unit Scalar array pe[${int(1, 3)}] { unit MAC unit Adder } }`;

  const stage = (place: number, earlier: number[]) => {
    const { name, own, factors, output } = computes[place];
    const after = earlier.filter(() => chance(4)).map((other) => computes[other].name);
    const unit = pick(['Scalar', 'MAC', 'Adder']);
    const statements = (tenths: number) =>
      [
        chance(tenths) && `takes ${pick(['body + 1', 'max(3, body)', `body + nnz(${pick(factors)})`])}`,
        chance(2 * tenths) && `${pick(['skip', 'skip', 'gate'])} zero ${pick(factors)}`,
      ].filter(Boolean);
    const keep = chance(4)
      ? pick([`keep ${output} in Buffer`, `keep ${pick(factors)} in Buffer ${pick(['', 'buffered 1'])}`])
      : '';
    const loop =
      unit === 'Scalar' || chance(3) ? 'for m, n' : `parallel m, n over pe balance ${pick(['queue', 'pack'])}`;
    return `stage ${name} ${after.length > 0 ? `after ${after}` : ''} { ${statements(1).join(' ')}
      ${keep} ${loop} { for ${own} { ${statements(3).join(' ')} run ${unit} } } }`;
  };
  const outermost = new Set(Object.keys(shapes));
  const block = (places: number[], depth: number, isCached = false): string => {
    const passes = places.includes(0) && places.includes(1) && chance(3) && outermost.delete('P');
    const caches = !isCached && places.some((place) => place !== 1) && chance(3);
    const keeps = [passes && 'keep P in Cache', caches && `keep A as ${pick(['dense', 'bitmask'])} in Cache`];
    return [...keeps.filter(Boolean), phasesOf(places, depth, isCached || caches)].join('\n');
  };
  const phasesOf = (places: number[], depth: number, isCached: boolean): string => {
    if (depth > 0 && chance(4)) {
      const inside = places.map((place, at) => stage(place, places.slice(0, at)));
      return `overlap slack ${int(1, 3)} { ${inside.join('\n')} }`;
    }
    const phases = [];
    for (let rest = places; rest.length > 0;) {
      const group = rest.slice(0, Math.max(int(1, rest.length), int(1, rest.length)));
      rest = rest.slice(group.length);
      if (depth < 3 && chance(depth === 0 ? 8 : 3)) {
        const cuts = pick([['m'], ['n'], ['m', 'n'], ['n', 'm']]).map((index) => `${index} by ${pick([1, 1, 2, 3])}`);
        phases.push(`for ${cuts} {\n${block(group, depth + 1, isCached)} }`);
      } else if (chance(5)) {
        phases.push(`overlap { ${group.map((place, at) => stage(place, group.slice(0, at))).join('\n')} }`);
      } else phases.push(...group.map((place) => stage(place, [])));
    }
    const takes = chance(2) ? `takes ${pick(['body + 2', 'max(9, body)', 'body + extent(m)'])}` : '';
    return [takes, ...phases].join('\n');
  };
  const body = block([0, 1, 2], 0);
  const mapping = `mapping Main: Layer on Chip { keep ${[...outermost]} in DRAM\n${body} }`;
  const tuning = chance(5) ? { batchItems: int(1, 6), ampleBatch: int(1, 4), kernelBytes: 512 } : {};
  return { text: [workload, architecture, mapping].join('\n'), tuning };
});
