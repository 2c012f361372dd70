import { medianRun, runLacuna, timeAndMemory, type Benchmark, type Row } from './measure.js';

const layer = (extra: string, product: string): string => `
  let booth(v, i) = bit(v, 2 * i - 1) + bit(v, 2 * i) - 2 * bit(v, 2 * i + 1)
  architecture Chip { array row[4], col[4] { array lane[16] { unit MAC } } }
  workload Conv {
    index k < 64, c < 64, p < 56, q < 56, r < 3, s < 3
    tensor Weights[64, 64, 3, 3] = normal(0, 128)
    tensor Inputs[64, 56, 56] = normal(0, 256)
    let W[k, c, r, s] = round(Weights[k, c, r, s])
    let I[c, p, q] = max(0, round(Inputs[c, p, q]))
    tensor O[64, 56, 56]
    ${extra}
    compute O[k, p, q] += ${product}
  }`;

const mapping = (inner: string): string => `mapping Serial: Conv on Chip {
  for k by 4, p, q by 4, r, s, c by 16 { parallel k, q over row, col { parallel c over lane { ${inner} } } }
}`;

const asRanks =
  layer(
    'index i < 8, j < 8 let Wd[k, c, r, s, i] = booth(W[k, c, r, s], i) let Id[c, p, q, j] = booth(I[c, p, q], j)',
    'Wd[k, c, r, s, i] * Id[c, p + r - 1, q + s - 1, j]',
  ) + mapping('for i, j { skip zero Wd, Id run MAC }');

const asTakes =
  layer(
    `let Tw[k, c, r, s] = sum(booth(W[k, c, r, s], i) != 0 for i < 8)
    let Ti[c, p, q] = sum(booth(I[c, p, q], i) != 0 for i < 8)`,
    'W[k, c, r, s] * I[c, p + r - 1, q + s - 1]',
  ) + mapping('takes Tw[k, c, r, s] * Ti[c, p + r - 1, q + s - 1] skip zero W, I run MAC');

/** One machine, written in two ways that take different paths through the engine. */
export const booth: Benchmark = (folder) => {
  const runs = [asRanks, asTakes].map((text) => medianRun(3, () => runLacuna(folder, text)));
  const isSame = runs[0].result.cycles === runs[1].result.cycles;
  return ['digits as ranks', 'a `takes` for each product'].map((way, place): Row => ({
    name: `115 M products with Booth costs on both operands, ${way}`,
    target: '2 s, same cycles',
    measured: `${timeAndMemory(runs[place])}, ${isSame ? 'same' : 'other'} cycles`,
    holds: isSame && runs[place].seconds <= 2,
  }));
};
