import { describe, expect, test } from 'vitest';
import type { StagedMapping } from '../../language/model/design.js';
import { Nest } from '../../server/simulator/nest.js';
import { check, compile, lower, onRow } from './check.js';

const workload = (computes: string, more = '') => `workload Two(M = 4) { index m < M, k < 3, n < 2
tensor A[M, 3]: int8 tensor B[2]: int8 tensor P[M]: int8 tensor Z[M, 2]: int8 ${more} ${computes} }`;
const chained = 'compute F: P[m] += A[m, k] compute G: Z[m, n] += P[m] * B[n]';
const chip = `architecture Chip { memory DRAM memory Buffer unit Adder
array pe[2] { memory Local(bandwidth: 1 B/cycle) unit MAC } }`;
const program = (body: string, computes = chained) =>
  `${workload(computes)}\n${chip}\nmapping Main: Two on Chip { ${body} }`;

const all = 'keep A, B, P, Z in DRAM';
const f = (first = '') => `stage F { ${first} for m, k { run MAC } }`;
const g = (first = '') => `stage G { ${first} for m, n { run Adder } }`;
const [F, G] = [f(), g()];

describe('products', () => {
  test.each([
    ['compute F: P[m] += A[m, k] compute «F»: Z[m, n] += B[n]', 'duplicate-name', "'F' is already declared on line 2."],
    [
      'compute F: P[m] += A[m, k] compute G: «P»[m] += B[n]',
      'product',
      'P is the output of F. Give each product its own.',
    ],
    [
      'compute G: Z[m, n] += «P»[m] * B[n] compute F: P[m] += A[m, k]',
      'product',
      'P is the output of F, which must come first.',
    ],
    [`${chained} index «j» < 2`, 'product', 'No product uses the index j. Put it in a subscript, or remove it.'],
  ])('%s', (computes, code, message) => check(workload(computes), code, message).then(() => {}));

  test('the limit on products holds for each by itself', async () => {
    const wide = 'index u < 1e9, v < 1e9 tensor U[] tensor V[] tensor X[1e9] compute U1: U[] += X[u]';
    await lower(workload(`${chained} ${wide} compute V1: V[] += X[v]`));
  });
});

describe('misuse', () => {
  const around = "Only 'for', 'keep', 'takes' and 'let' can stand around stages. Move this inside a stage.";
  const spread = 'stage F { parallel m over pe { keep A in Local for k { run MAC } } }';
  const alone =
    "'slack' lets stages run ahead into later pieces of a 'for', so this 'overlap' must stand directly in one, " +
    'and hold all its stages.';
  test.each([
    [`${all} «skip» zero A ${F} ${G}`, 'stage', around],
    [`${all} «use» Adder ${F} ${G}`, 'stage', around],
    [`${all} «parallel» m over pe { ${F} ${G} }`, 'stage', around],
    [`${all} ${F} ${G} «run» MAC`, 'stage', around],
    [`${F} «keep» A in DRAM ${G}`, 'stage', 'A block ends in its stages. Move this above line 5, or inside a stage.'],
    [`${all} ${F} ${G} «for» m { }`, 'stage', "This block must end in a 'stage', an 'overlap' or a 'for' around them."],
    [`${all} ${F} ${G} «overlap» { }`, 'stage', "An 'overlap' needs stages to run at once."],
    [
      `${all} ${F} overlap { «for» m { ${G} } }`,
      'stage',
      "An 'overlap' holds stages only. Move this outside it, or inside a stage.",
    ],
    [
      `${all} stage F { for m { «stage» G { for n { run MAC } } } }`,
      'stage',
      'A stage holds one loop nest. Move this outside stage F.',
    ],
    [`${all} ${F} ${G} stage «G» { run MAC }`, 'stage', 'G already has its stage, on line 5.'],
    [`${all} ${F} stage «Mix» { run MAC }`, 'unknown-name', "Unknown product 'Mix'. Use F or G."],
    [
      `${all} ${G.replace('G', '«G»')} ${F}`,
      'stage',
      'G reads the output of F, so its stage must come after that one.',
    ],
    [
      `${all} ${F} ${G.replace('G', 'G after «F»')}`,
      'stage',
      "'after' belongs in an 'overlap'. Outside one, a stage waits for all that come before it.",
    ],
    [
      `${all} overlap { ${F.replace('F', 'F after «G»')} ${G} }`,
      'stage',
      "'after' names an earlier stage of the same 'overlap', and G is not one.",
    ],
    [`${all} overlap slack «1» { ${F} ${G} }`, 'slack', alone],
    [`${all} for m { overlap slack «1» { ${F} } ${G} }`, 'slack', alone],
    [
      `${all} for m { takes body overlap slack «1» { ${F} ${G} } }`,
      'slack',
      "'slack' cannot loosen a 'for' whose time is set by the 'takes' on line 5.",
    ],
    [`${all} takes body «takes» body ${F} ${G}`, 'takes-placement', "This block already has a 'takes', on line 5."],
    [
      `${all} for m { takes «body + nnz(A)» ${F} ${G} }`,
      'stage',
      "Around stages, 'takes' can read only body, extents and constants. Move it inside a stage.",
    ],
    [
      `${all} for «k» { ${F} ${G} }`,
      'stage',
      'G does not use the index k, so no loop over it can stand around that stage or in it.',
    ],
    [
      `${all} ${F} stage G { for m, «k», n { run MAC } }`,
      'stage',
      'G does not use the index k, so no loop over it can stand around that stage or in it.',
    ],
    [`${all} ${F} ${g('«takes body + extent(k)»')}`, 'stage', 'G does not use the index k, so it has no range here.'],
    [
      `${all} ${F} ${g('«use Adder(times: sum(A[m, k] for m, k))»')}`,
      'stage',
      'G does not use the index k, so it has no range here.',
    ],
    [`${all} ${F} ${g('skip zero «A»')}`, 'product', 'A is not part of the product, so it has no tile.'],
    [`${all} for m { keep «B» in Buffer ${F} } ${G}`, 'stage', "No stage under this 'keep' uses B."],
    [
      `${all} for m { keep A in Buffer buffered «2» ${F} ${G} }`,
      'stage',
      "A 'keep' around stages cannot be buffered. Move it inside a loop of a stage.",
    ],
    [
      `${all} for m { ${f('keep A in Buffer buffered «2»')} ${G} }`,
      'buffered',
      "2 buffers overlap transfers with other pieces of a 'for', so this 'keep' must stand directly in one. " +
        "Here only 'buffered 1' can.",
    ],
    [
      `${all} for m { keep «P» in Buffer ${F} ${G} }`,
      'stage',
      "P passes between F and G, so only its first 'keep' can stand around both. " +
        'Remove the outer one, or keep it inside each stage.',
    ],
    [
      `keep B, P, Z in DRAM for m { keep «A» in Buffer ${F} ${G} }`,
      'keep-placement',
      "Nothing fills or drains this tile: the first 'keep' of A must stand outside all loops, " +
        'unless it passes between stages under it.',
    ],
    [
      `keep A, B, Z in DRAM ${f('«keep P in DRAM»')} ${g('keep P in Buffer')}`,
      'stage',
      "P passes from F to G, so its first 'keep' must stand around both stages.",
    ],
    [`${all} keep «B» in DRAM ${F} ${G}`, 'keep-placement', 'DRAM already keeps B, on line 5.'],
    [
      `${all} overlap { ${spread} ${g('«keep B in Local»')} }`,
      'stage',
      "F and G use each PE's Local in one 'overlap', so its busiest instance cannot be told. " +
        'Give the stages memories of their own, or leave out the bandwidth of Local.',
    ],
  ])('%s', async (body, code, message) => {
    expect((await check(program(body), code, message)).mappings).toEqual([]);
  });

  test.each([
    ['for m, k, n { run MAC }', "Add 'stage F { }' and 'stage G { }'."],
    [F, "Add 'stage G { }'."],
  ])('a missing stage: %s', async (body, advice) => {
    const message = `Two has several products, and each needs a stage. ${advice}`;
    await check(program(body).replace('Main', '«Main»'), 'stage', message);
  });

  test('a stage of a workload with one product', async () => {
    const message = "Gemv has one 'compute', so its mapping has no stages. Write the loops without this.";
    await check(onRow('«stage» F { for m, k { run MAC } }'), 'stage', message);
  });

  test.each([
    [
      'compute F: P[m] += A[m, k] compute G: Z[m, n] += P[m + n] * B[n]',
      `keep A, B, Z in DRAM for m by 2 { keep «P» in Buffer ${F} ${G} }`,
      "G reads parts of P that F writes in other pieces of m. Move this 'keep' outside the loop over m.",
    ],
    [
      'compute F: P[m + k] += A[m, k] compute G: Z[m, n] += P[m] * B[n]',
      `keep A, B, Z in DRAM for m by 2 { keep «P» in Buffer ${F} ${G} }`,
      "F adds to the same elements of P in several pieces of m. Move this 'keep' outside the loop over m.",
    ],
    [
      'compute F: P[m] += A[m, k] compute G: Z[m, n] += A[m, n] * B[n]',
      `${all} for m by 2 { keep «A» in Buffer ${F} ${G} }`,
      'F and G read A with different subscripts, so they have different tiles. Instead, keep it inside each stage.',
    ],
    [
      'compute F: P[m] += A[m, k] compute G: Z[m, n] += P[m] * B[n + k]',
      `${all} for k { ${F} ${g('«keep P in Buffer»')} }`,
      'P passes from F to G and changes in each piece of k, so a second tile of it would be out of date. Keep it once.',
    ],
  ])('%s', (computes, body, message) => check(program(body, computes), 'stage', message).then(() => {}));

  test('a fault of a shared keep is told once', async () => {
    const text = program(`keep A, B, Z, «P» in DRAM ${F} ${G}`).replace('P[M]: int8', 'P[M]');
    await check(
      text,
      'untyped-tensor',
      'P has no type, so its size is unknown. Give it one, such as int8, to keep it.',
    );
  });
});

test('a stage has the shared loops, its own tiles, and size 1 for indices that it does not use', async () => {
  const computes = 'compute F: P[m] += A[m, k] compute G: Z[m, n] += A[m, k] * B[n]';
  const body = `${all} for m by 2 { keep A in Buffer ${F} stage G { for m, k, n { run Adder } } }`;
  const [first, second] = ((await lower(program(body, computes))).mappings[0] as StagedMapping).stages;
  const keepsOf = ({ mapping }: typeof first) =>
    Nest.of(mapping).keeps.map(
      ({ tensor, memory }) => `${mapping.workload.tensors[tensor].name} ${mapping.architecture.memories[memory].name}`,
    );
  expect(Nest.of(first.mapping).sizes).toEqual([4, 3, 1]);
  expect(keepsOf(first)).toEqual(['A DRAM', 'P DRAM', 'A Buffer']);
  expect(keepsOf(second)).toEqual(['B DRAM', 'Z DRAM', 'A Buffer']);
});

test('a network takes a staged mapping for each layer, on the same units', async () => {
  const network = 'network Net { layer a: Two(M: 6) layer b: Two times 2 } cost Total: Net with Main';
  const text = `${program(`${all} ${F} ${G}`)}\n${network}`;
  const [{ layers }] = (await lower(text)).networks;
  expect(layers.map(({ mapping }) => (mapping as StagedMapping).stages[1].mapping.workload.indices[0].size)).toEqual([
    6, 4,
  ]);
  const other = `workload One { index i < 2 tensor X[2] tensor Y[] compute Y[] += X[i] }
    mapping Plain: One on Chip { for i { run MAC } }`;
  const { diagnostics } = await compile(`${text}, Plain\n${other}`);
  expect(diagnostics.map(({ message }) => message)).toEqual([
    'Plain runs MAC, but Main runs Adder and MAC. All layers must run on the same hardware.',
  ]);
});
