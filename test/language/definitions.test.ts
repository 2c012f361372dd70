import { describe, expect, test } from 'vitest';
import type { Mapping, Takes, TensorContents } from '../../language/model/design.js';
import { evaluateFormula, leavesOf } from '../../language/model/formula.js';
import { ITSELF } from '../../language/model/tensor-data.js';
import { compile, lower, onRow } from './check.js';

/** The elements of listed and derived tensors, by the definition of a formula. */
function valuesOf({ shape, data }: TensorContents): number[] {
  if (data.kind === 'list') return data.values;
  if (data.kind !== 'derived') throw new Error(`Cannot work out ${data.kind} data.`);
  const values: number[] = [];
  const elementOf = (tensor: number, at: number[]) =>
    tensor === ITSELF ? elementIn(shape, values, at) : elementsOf(data.inputs)(tensor, at);
  const fill = (at: number[]) => {
    if (at.length === shape.length) values.push(evaluateFormula(data.formula, () => NaN, { variables: at, elementOf }));
    else for (let next = 0; next < shape[at.length]; next++) fill([...at, next]);
  };
  fill([]);
  return values;
}

const elementIn = (shape: number[], values: number[], at: number[]) =>
  at.every((each, rank) => each >= 0 && each < shape[rank])
    ? values[at.reduce((place, each, rank) => place * shape[rank] + each, 0)]
    : 0;
const elementsOf = (tensors: TensorContents[]) => (tensor: number, at: number[]) =>
  elementIn(tensors[tensor].shape, valuesOf(tensors[tensor]), at);

const design = (lets: string, body = 'for m, k { run MAC }') => `
  workload Dot(K = 4) {
    index m < 2, k < K
    tensor W[2, K] = [[1, 0, -7, 3], [0, 2, 2, 0]]
    tensor Y[2]
    ${lets}
    compute Y[m] += W[m, k]
  }
  architecture One(Width = 2) { let Double = 2 * Width  unit MAC }
  mapping Main: Dot on One { ${body} }
`;
const mappingOf = async (text: string) => (await lower(text)).mappings[0] as Mapping;
const messagesOf = async (text: string) => (await compile(text)).diagnostics.map(({ message }) => message);

/** The left side of an expectation, in which every result is 10. */
async function numberOf(expression: string, before = '') {
  const [{ actual }] = (await lower(`${before}\nexpect "x" (${expression}) == (${expression})`)).expectations;
  return evaluateFormula(actual, (leaf) => ('contents' in leaf ? valuesOf(leaf.contents)[0] : 10));
}

describe('constants', () => {
  test.each([
    ['1 + 2 * 3 == 7 and 2 < 1 or 3 >= 3', 1],
    ['1 or 0 and 0', 1],
    ['not(2) + not(0) + (1 KiB > 1 KB)', 2],
    ['round(2.5) + round(3.5) + round(-0.6)', 5],
    ['mod(-7, 4) + abs(-2) + sign(-3 pJ)', 2],
    ['mod(20 bit, 1 B)', 4],
    ['pow(2, 5) + sqrt(9) + log2(8) + exp(0)', 39],
    ['binomial(16, 4)', 1820],
    ['bit(-7, 1) + 2 * bit(-7, 7) + 4 * popcount(-7)', 14],
    ['if(0, 1 / 0, 5) + (0 and 1 / 0) + (2 or sqrt(-1))', 6],
    ['sum(i * j for i < 4, j < i where j != 1)', 6],
    ['sum(2 pJ for i < 2.5)', 6],
    ['max(i - 9 for i < 3) + min(i for i < 0)', -7],
    ['any(i > 2 for i < 3) + 2 * all(i > 2 for i < 0)', 2],
    ['rank(1, mod(i, 2), -i for i < 4)', 3],
    ['nth(1, 0 for i < 9 where i > 4) + 10 * nth(4, 0 for i < 4)', -4],
    ['sum(rank(i, -i for i < 3) * i for i < 3)', 1],
  ])('%s', async (expression, value) => expect(await numberOf(expression)).toBe(value));

  test('a function sees its own variables, not those of its caller', async () => {
    const lets = 'let i = 100  let total(x) = sum(x * i for i < 3)  let shifted(x) = x + i';
    expect(await numberOf('sum(total(i) + shifted(i) for i < 2)', lets)).toBe(3 + 201);
    expect(await numberOf('ratio(b: 0, a: 1) + ratio(6, 3)', 'let ratio(a, b) = if(b == 0, 0, a / b)')).toBe(2);
  });

  test('definitions hold quantities, text and data, and a parameter hides one of the file', async () => {
    const { workload, architecture } = await mappingOf(`
      let Size = 1 KiB  let Path = "a.npy"  let Half = uniform(density: 1 / N)  let N = 2  let twice(x) = 2 * x
      workload Sum(N = twice(N), Data = Half) {
        index i < N  let Step = N / 2  let at(j) = Step * j + 1
        tensor A = load(Path)  tensor B[N] = Data  tensor Z[]
        compute Z[] += B[at(i)]
      }
      architecture Chip(Banks = 1) { memory M(size: Total)  let Total = Banks * Size  unit MAC }
      mapping Main: Sum on Chip(Banks: twice(N)) { for i { run MAC } }`);
    expect(workload.tensors.map(({ shape }) => shape)).toEqual([[4, 6], [4], []]);
    expect(workload.tensors[1].data).toMatchObject({ generator: { args: { density: 0.5 } } });
    expect(workload.factors[0].subscripts).toEqual([{ terms: [{ index: 0, coefficient: 2 }], offset: 1 }]);
    expect(architecture.memories[0].sizeBits).toBe(4 * 8192);
  });
});

describe('tensors', () => {
  test.each([
    ['let T[m, k] = abs(W[m, k]) > Peak / 3  let Peak = max(abs(W[m, k]) for m, k)', [0, 0, 1, 1, 0, 0, 0, 0]],
    ['let T[k] = T[k - 1] + W[0, k]', [1, 1, -6, -3]],
    ['let T[k] = before(k) + 1  let before(i) = 2 * T[i - 1]', [1, 3, 7, 15]],
    ['let T[p < K + 1] = nth(p, W[1, k] for k)', [0, 3, 1, 2, -1]],
    ['let T[m, k] = rank(k, -abs(W[m, k]) for k) < 2', [0, 0, 1, 1, 0, 1, 1, 0]],
    ['let T[i < 2 * dim(U, 0)] = U[i / 2] + dim(T, 0)  let U[m] = W[m, 2]', [-3, -3, 6, 6]],
    ['let T[m] = outer(sum(W[m, k] for k))  let outer(x) = sum(x + k for k)', [-6, 22]],
    ['let U[k] = k  tensor V = U  let T[k] = V[3 - k]', [3, 2, 1, 0]],
  ])('%s', async (lets, values) => {
    const { tensors } = (await mappingOf(design(lets))).workload;
    expect(tensors.filter(({ name }) => name === 'T').map(valuesOf)).toEqual([values]);
  });

  test('a number from tensors is one input, however often it is read', async () => {
    const { workload } = await mappingOf(design('let P = max(W[m, k] for m, k)  let T[k]: int4 = P * P + k'));
    expect(workload.tensors[2]).toMatchObject({ wordBits: 4, data: { inputs: [{ shape: [] }] } });
  });

  test('a shape can be read by what the data is made from', async () => {
    const text = design('let Mask[m] = m < dim(Y, 0)')
      .replace('Y[2]', 'Y[2] = computed')
      .replace('+= W', '+= Mask[m] * W');
    expect(await messagesOf(text)).toEqual([]);
  });

  test("in 'takes', an index has its current range, but in a definition its declared one", async () => {
    const lets = 'let whole(m) = sum(W[m, k] for k)  let Peak = max(W[m, k] for m, k)';
    const body = `for m, k by 2 { takes 1000 * Own[m] + 100 * Peak + 10 * whole(m) + sum(W[m, k] for k)
      for k { let Own[m] = Double + m  run MAC } }`;
    const { workload, body: block } = await mappingOf(design(lets, body));
    expect(workload.tensors.map(({ name }) => name)).toEqual(['W', 'Y', 'Own', 'Peak']);
    const { time } = ('body' in block.end ? block.end.body : block).statements[0] as Takes;
    const around = {
      variables: [1, 2],
      rangeOf: (): [number, number] => [2, 4],
      elementOf: elementsOf(workload.tensors),
    };
    expect(evaluateFormula(time, () => NaN, around)).toBe(5342);
  });
});

describe('expectations', () => {
  const text = design('let Peak = max(W[m, k] for m, k)  tensor S[] = 5', 'let Own[k] = k  for m, k { run MAC }');
  const network = `${text} network Net { layer a: Dot } cost Total: Net with Main`;

  test.each([
    ['Main.tensors.W[0, 2] + Main.tensors.W[5, 0]', -7],
    ['Main.tensors.Peak * Main.tensors.S', 15],
    ['Main.tensors.K + Main.tensors.Double + Main.tensors.Width', 10],
    ['nnz(Main.tensors.W) + nnz(Main.tensors.S) + dim(Main.tensors.Own, 0)', 10],
    ['sum(Main.tensors.W[1, k] * Main.tensors.Own[k] for k < 4) / Main.cycles', 0.6],
    ['Total.layers.a.tensors.Own[3] + Total.layers.a.cycles', 13],
    ['Share + per(Main.cycles) + sum(Main.tensors.Own[k] >= Top for k < 4)', 0.5 + 2 + 1],
  ])('%s', async (expression, value) => {
    const lets =
      'let Share = nnz(Main.tensors.W) / Main.cycles  let per(x) = x / Main.tensors.S  let Top = Main.tensors.Peak';
    expect(await numberOf(expression, `${network} ${lets}`)).toBe(value);
  });

  test('each largest part that reads only tensors is one leaf', async () => {
    const claim = 'expect "x" (Main.tensors.Peak + nnz(Main.tensors.W)) / Main.cycles == 1';
    const [{ actual }] = (await lower(text + claim)).expectations;
    expect(leavesOf(actual)).toMatchObject([{ mapping: 'Main', contents: { shape: [] } }, { path: ['cycles'] }]);
  });

  test('an absolute tolerance is in the unit of what is compared', async () => {
    const { expectations } = await lower(`${text}
      expect "a" Main.energy_pj == 1 nJ within 0.5 nJ absolute differs "leakage"
      expect "b" Main.utilization == 50% within 8% absolute
      expect "c" Main.cycles == 8 within 2 cycles absolute`);
    expect(expectations.map(({ tolerance, isAbsolute, differs }) => [tolerance, isAbsolute, differs])).toEqual([
      [500, true, 'leakage'],
      [0.08, true, undefined],
      [2, true, undefined],
    ]);
  });
});

test('marked constants are listed, once each, with what rests on them', async () => {
  const { mappings, networks, expectations } = await lower(`
    let Unused = assumed(1)  let Shared = assumed(3, "a guess")  let Goal = fitted(2 * 4)
    workload Sum(N = assumed(4), Idle = assumed(0)) {
      index i < N  let Peak = max(A[i] for i)  tensor A[N] = uniform(assumed(50%))  tensor Z[]
      compute Z[] += A[i]
    }
    architecture Chip { unit MAC(energy: if(1, fitted(2 fJ), assumed(1 pJ))) }
    mapping Plain: Sum on Chip { for i { takes Shared + Shared  run MAC } }
    mapping Given: Sum(N: 8) on Chip { for i { run MAC } }
    mapping Own: Sum(fitted(6)) on Chip { for i { run MAC } }
    network Net { layer a: Sum(N: 2) times assumed(2) }
    cost Total: Net with Plain
    expect "reads" Given.cycles == Goal
    expect "alone" 1 == 1`);
  const listed = [...mappings, ...networks, ...expectations].map(({ assumptions }) =>
    assumptions?.map(({ kind, name, value }) => `${kind} ${name} = ${value}`).sort(),
  );
  const [density, energy, shared] = ['assumed density = 50%', 'fitted MAC.energy = 2 fJ', 'assumed Shared = 3'];
  expect(listed).toEqual([
    ['assumed N = 4', shared, density, energy],
    [density, energy],
    [density, energy, 'fitted N = 6'],
    [shared, 'assumed a = 2', density, energy],
    [density, 'fitted Goal = 8', energy],
    undefined,
  ]);
  expect(mappings[0].assumptions?.at(-1)).toMatchObject({ note: 'a guess', source: { line: 2 } });
});

describe('the text', () => {
  test.each(['let', 'format', 'and', 'or', 'where', 'use', 'stage', 'after', 'absolute'])(
    '%s is a name',
    async (word) => {
      const text = `let # = 2
      expect "x" # == # + 0
      workload W(N = #) { index # < N  tensor #[N]: int8  tensor Z[]  compute Z[] += #[#] }
      architecture A { memory #  unit # }
      mapping M: W on A { keep # in #
        for # by (1) { takes sum(#[#] for # where #)  skip zero #
          run # } }`;
      expect(await messagesOf(text.replaceAll('#', word))).toEqual([]);
    },
  );

  test('an error stays inside its declaration', async () => {
    const { design: lowered, diagnostics } = await compile(`
      let a = 1 +
      let b = 2
      workload Broken { index < 2
        let b = A[0]
      }
      format F =
      let c = b * 2
      expect "x" c == 4`);
    expect(diagnostics.map(({ code, source }) => `${code} ${source.line}`)).toEqual([
      'syntax 2',
      'syntax 4',
      'syntax 7',
    ]);
    expect(lowered.expectations[0].actual).toEqual({ kind: 'number', value: 4 });
  });

  test('each definition of a cycle is named, and its users are not', async () => {
    expect(await messagesOf('let a = b  let b = a  let c = a  expect "x" c == 1')).toEqual([
      'a depends on itself, by way of b.',
      'b depends on itself, by way of a.',
    ]);
  });

  const chain = (length: number, link: (at: number) => string) =>
    Array.from({ length }, (_, at) => link(at + 1)).join('\n');
  test.each([
    ['calls', `let f0(x) = x ${chain(11, (at) => `let f${at}(x) = f${at - 1}(1) + f${at - 1}(2)`)}`],
    ['parts', `let f(x) = x * x  let g(x) = ${'f('.repeat(20)}x${')'.repeat(20)}`],
    ['depth', `${chain(70, (at) => `let a${at} = a${at + 1}`)} let a71 = 1`],
    ['inputs', `let T0[m] = 1 let T1[m] = 1 ${chain(40, (at) => `let T${at + 1}[m] = T${at}[m] + T${at - 1}[m]`)}`],
  ])('a blow-up of %s ends at a limit', async (_, lets) => {
    const { diagnostics } = await compile(onRow(`${lets} for m, k { run MAC }`));
    expect([...new Set(diagnostics.map(({ code }) => code))]).toEqual(['limit']);
  });
});
