import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { expect, it } from 'vitest';
import { inRepository } from '../../scripts/lib/paths.js';
import { lacunaJson } from '../server/cli/lacuna.js';
import { npy, scratchFolder } from '../server/interop/fixtures.js';
import { describeShared, sharedPath } from '../support/shared-data.js';

const { folder, write } = scratchFolder();
const quoted = (path: string) => JSON.stringify(relative(folder, path).replaceAll('\\', '/'));
const range = (length: number) => Array.from({ length }, (_, i) => i);
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** The elements are the last bytes of the file, so the product's own reader is not needed. */
const int8sOf = (path: string, count: number) => Array.from(Int8Array.from(readFileSync(path).subarray(-count)));

function boothDigits(value: number) {
  const bit = (place: number) => (place < 0 ? 0 : (value >> place) & 1);
  return range(8).map((i) => bit(2 * i - 1) + bit(2 * i) - 2 * bit(2 * i + 1));
}

const termsOf = (digits: number[]) => digits.filter((digit) => digit !== 0).length;
const commonTerms = ([first, ...others]: number[][]) =>
  first.filter((digit, i) => digit !== 0 && others.every((other) => other[i] === digit)).length;

function greedyPairs(filters: number[][][]) {
  const free = range(filters.length);
  return range(filters.length / 2).map(() => {
    const [first] = free.splice(0, 1);
    const alike = free.map((k) => sum(filters[first].map((digits, c) => commonTerms([digits, filters[k][c]]))));
    return [first, ...free.splice(alike.indexOf(Math.max(...alike)), 1)];
  });
}

/** Two pairs of filters, four outputs and nine lanes a step; a shared lane serves four of them. */
function sharedTermCounts(filters: number[][][], windows: number[][][], share: boolean) {
  const pairs = greedyPairs(filters);
  const counts = { cycles: 0, products: 0 };
  for (let g = 0; g < pairs.length; g += 2) {
    for (let n = 0; n < windows.length; n += 4) {
      for (let start = 0; start < filters[0].length; start += 9) {
        const work = new Map<string, number>();
        const add = (lane: string, terms: number) => work.set(lane, (work.get(lane) ?? 0) + terms);
        for (const pair of pairs.slice(g, g + 2)) {
          for (const lane of range(9)) {
            const weights = pair.map((k) => filters[k][start + lane]);
            const inputs = windows.slice(n, n + 4).map((window) => window[start + lane]);
            const [sw, sa] = share ? [commonTerms(weights), commonTerms(inputs)] : [0, 0];
            const uw = weights.map((digits) => termsOf(digits) - sw);
            const ua = inputs.map((digits) => termsOf(digits) - sa);
            const way = `${pair[0]} ${Math.floor(lane / 4)}`;
            uw.forEach((w, f) => ua.forEach((a, x) => add(`regular ${pair[f]} ${x} ${lane}`, w * a)));
            uw.forEach((w, f) => add(`side ${f} ${way}`, w * sa));
            ua.forEach((a, x) => add(`foot ${x} ${way}`, sw * a));
            add(`corner ${way}`, sw * sa);
          }
        }
        counts.cycles += Math.max(...work.values()) + Number(share);
        counts.products += sum([...work.values()]);
      }
    }
  }
  return counts;
}

describeShared('published designs on the int8 tensors of ResNet-8', 'data', () => {
  const [K, C] = [64, 64 * 9];
  const weightFile = sharedPath('data/tensors/resnet8/conv7_weight_int8.npy');
  const weights = int8sOf(weightFile, K * C);

  it('shares as many Booth terms as plain loops do, and loses nothing', () => {
    const image = int8sOf(sharedPath('data/tensors/resnet8/conv7_input_relu_int8.npy'), 64 * 8 * 8);
    // The padded 3 x 3 windows of the eight outputs of row 3.
    const windows = range(8).map((q) =>
      range(C).map((e) => {
        const [c, y, x] = [Math.floor(e / 9), 2 + (Math.floor(e / 3) % 3), q + (e % 3) - 1];
        return x >= 0 && x < 8 ? image[64 * c + 8 * y + x] : 0;
      }),
    );
    write('windows.npy', npy('|i1', [8, C], Int8Array.from(windows.flat())));
    const file = write(
      'terms.lac',
      `import ${quoted(inRepository('examples/papers/twin-pe-thesis/shared-terms.lac'))}
      network Real(Share = 1) {
        layer conv7: Layer(K: ${K}, C: ${C}, N: 8, Columns: 4, Share: Share,
          Weights: reshape(load(${quoted(weightFile)})), Inputs: load("windows.npy"))
      }
      cost Without: Real(Share: 0) with Full
      cost With: Real with Full
      expect "lossless" With.layers.conv7.tensors.Wrong == 0`,
    );
    const { errors, results, expectations } = lacunaJson(folder, 'check', file);
    expect(errors).toEqual([]);
    expect(expectations).toMatchObject([{ passed: true }]);

    const filters = range(K).map((k) => weights.slice(k * C, (k + 1) * C).map(boothDigits));
    const digits = windows.map((window) => window.map(boothDigits));
    const counts = [false, true].map((share) => sharedTermCounts(filters, digits, share));
    expect(counts[1].products).toBeLessThan(counts[0].products);
    expect(results).toMatchObject(counts.map(({ cycles, products }) => ({ cycles, products: { executed: products } })));
  });

  it('lists the zeros, and shifts once for each set bit, as plain loops do', () => {
    const file = write(
      'bits.lac',
      `import ${quoted(inRepository('examples/papers/dense-sparse/dense-sparse.lac'))}
      network Real {
        layer conv7: Layer(K: ${K}, C: ${C}, N: 2, IndexBits: 4, Weights: reshape(load(${quoted(weightFile)})))
      }
      cost Total: Real with Engine`,
    );
    const { errors, results } = lacunaJson(folder, 'run', file);
    expect(errors).toEqual([]);

    const setBits = weights.filter(Boolean).map((weight) => Math.abs(weight).toString(2).replaceAll('0', '').length);
    expect(setBits.length).toBeGreaterThan(weights.length / 2);
    let entries = 0;
    for (const k of range(K)) {
      let gap = 0;
      for (const weight of weights.slice(k * C, (k + 1) * C)) {
        gap = weight === 0 ? 0 : (gap + 1) % 15;
        if (gap === 0) entries++;
      }
    }
    const waves = range(Math.ceil(setBits.length / 1024)).map((i) => setBits.slice(1024 * i, 1024 * (i + 1)));
    expect(results).toMatchObject([
      {
        cycles: 29 + 2 * sum(waves.map((wave) => Math.max(...wave))),
        products: { executed: 2 * sum(setBits) },
        memories: { DRAM: { tensors: { Term: { tile_bits: 97 + 8 * setBits.length + 4 * entries } } } },
      },
    ]);
  });
});
