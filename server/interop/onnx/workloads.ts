import { product } from '../../simulator/tensors/tensor.js';
import { textOf, valueOf, type Size } from './shapes/size.js';

export type WorkloadKind = 'Conv' | 'Conv3D' | 'ConvTranspose' | 'ConvTranspose3D' | 'Gemm' | 'BatchedGemm';

export interface WorkloadCall {
  kind: WorkloadKind;
  sizes: Record<string, Size>;
}

/** The text of a workload and of its starter mapping, less their names. */
export interface Template {
  doc: string;
  /** Lines of parameters. A default is a number, or the name of an earlier parameter. */
  parameters: Record<string, number | string>[];
  /** The parameters that hold the data of the factors. */
  data: [string, string];
  body(words: [string, string, string]): string;
  nest: string;
  /** The most elements that the nest keeps in the buffer at once. */
  tileElements(sizes: Record<string, number>): number;
}

export const ROWS = 16;
const CHANNEL_TILE = 256;
const PLACE_TILE = 16;
const TERM_TILE = 1024;
const TOKEN_TILE = 64;

interface Axis {
  input: string;
  output: string;
  kernel: string;
  suffix: string;
}

/** The depth, the height and the width. */
export const spatialAxes: Axis[] = [
  { input: 'D', output: 'Z', kernel: 'T', suffix: 'D' },
  { input: 'H', output: 'P', kernel: 'R', suffix: '' },
  { input: 'Width', output: 'Q', kernel: 'S', suffix: 'W' },
];

export const templates: Record<WorkloadKind, Template> = {
  Conv: convolution(spatialAxes.slice(1), false),
  Conv3D: convolution(spatialAxes, false),
  ConvTranspose: convolution(spatialAxes.slice(1), true),
  ConvTranspose3D: convolution(spatialAxes, true),
  Gemm: {
    doc: 'A linear layer from K features to M, for each of N rows of the input.',
    parameters: [{ M: 64, K: 64, N: 64 }],
    data: ['Weights', 'Inputs'],
    body: ([weights, inputs, outputs]) => `
  index m < M, k < K, n < N
  tensor W[M, K]: ${weights} = Weights
  tensor I[N, K]: ${inputs} = Inputs
  tensor O[N, M]: ${outputs}
  compute O[n, m] += W[m, k] * I[n, k]`,
    nest: matrixNest('W', 'I', ''),
    tileElements: matrixTiles,
  },
  BatchedGemm: {
    doc: '`Batch` products of an M x K and a K x N matrix, such as one for each attention head.',
    parameters: [{ Batch: 1, M: 64, K: 64, N: 64 }],
    data: ['Left', 'Right'],
    body: ([left, right, outputs]) => `
  index b < Batch, m < M, k < K, n < N
  tensor A[Batch, M, K]: ${left} = Left
  tensor B[Batch, K, N]: ${right} = Right
  tensor O[Batch, M, N]: ${outputs}
  compute O[b, m, n] += A[b, m, k] * B[b, k, n]`,
    nest: matrixNest('A', 'B', 'b, '),
    tileElements: matrixTiles,
  },
};

/** The main sizes, and whatever else differs from its default. */
export function argumentsOf({ kind, sizes }: WorkloadCall): string[] {
  const defaults = Object.assign({}, ...templates[kind].parameters) as Template['parameters'][number];
  return Object.entries(defaults).flatMap(([name, fallback]) => {
    const text = textOf(sizes[name]);
    const implied = typeof fallback === 'string' ? textOf(sizes[fallback]) : fallback <= 1 ? String(fallback) : '';
    return text === implied ? [] : [`${name}: ${text}`];
  });
}

export function tileElements({ kind, sizes }: WorkloadCall): number {
  const values = Object.entries(sizes).map(([name, size]): [string, number] => [name, valueOf(size)]);
  return templates[kind].tileElements(Object.fromEntries(values));
}

function matrixNest(left: string, right: string, batch: string): string {
  return `
  keep ${left}, ${right}, O in DRAM
  for ${batch}n by ${TOKEN_TILE}, k by ${TERM_TILE} {
    keep ${right} in Buffer
    for m by Rows {
      keep ${left}, O in Buffer
      for n {
        parallel m over row {
          parallel k over lane balance pack {
            skip zero ${left}, ${right}
            run MAC
          }
        }
      }
    }
  }`;
}

function matrixTiles({ K, N }: Record<string, number>): number {
  const [terms, tokens] = [Math.min(K, TERM_TILE), Math.min(N, TOKEN_TILE)];
  return tokens * terms + ROWS * (terms + tokens);
}

function convolution(axes: Axis[], transposed: boolean): Template {
  const list = (text: (axis: Axis) => string): string => axes.map(text).join(', ');
  // A transposed convolution visits its inputs, and the other its outputs.
  const extent = (axis: Axis): string => (transposed ? axis.input : axis.output);
  const place = (axis: Axis): string => extent(axis)[0].toLowerCase();
  const tap = (axis: Axis): string => axis.kernel.toLowerCase();
  const [places, taps] = [list(place), list(tap)];
  const reached = list(
    (axis) => `Stride${axis.suffix} * ${place(axis)} + Dilation${axis.suffix} * ${tap(axis)} - Pad${axis.suffix}`,
  );
  const [filter, channel] = ['K / Groups * g + k', 'C / Groups * g + c'];
  const kernels = list((axis) => axis.kernel);
  const parameters = (name: (axis: Axis) => string, first: number): Record<string, number | string> => {
    const [height, ...others] = [axes[axes.length - 2], ...axes.filter(({ suffix }) => suffix !== '')].map(name);
    return { [height]: first, ...Object.fromEntries(others.map((other) => [other, height])) };
  };
  return {
    doc: transposed
      ? 'A transposed convolution from C channels to K: each input adds a whole kernel to the output.'
      : 'K filters over C channels, for N inputs. `k` and `c` count within the group `g`.',
    parameters: [
      {
        N: 1,
        K: 32,
        C: 32,
        Groups: 1,
        ...parameters((axis) => axis.input, transposed ? 6 : 8),
        ...parameters((axis) => axis.output, transposed ? 8 : 6),
        ...parameters((axis) => axis.kernel, 3),
      },
      {
        ...parameters((axis) => `Stride${axis.suffix}`, 1),
        ...parameters((axis) => `Dilation${axis.suffix}`, 1),
        ...parameters((axis) => `Pad${axis.suffix}`, 0),
      },
    ],
    data: ['Weights', 'Inputs'],
    body: ([weights, inputs, outputs]) => `
  index n < N, g < Groups, k < K / Groups, c < C / Groups
  index ${list((axis) => `${place(axis)} < ${extent(axis)}`)}, ${list((axis) => `${tap(axis)} < ${axis.kernel}`)}
  tensor W[${transposed ? 'C, K' : 'K, C'} / Groups, ${kernels}]: ${weights} = Weights
  tensor I[N, C, ${list((axis) => axis.input)}]: ${inputs} = Inputs
  tensor O[N, K, ${list((axis) => axis.output)}]: ${outputs}
  compute O[n, ${filter}, ${transposed ? reached : places}] +=
    W[${transposed ? `${channel}, k` : `${filter}, c`}, ${taps}] *
    I[n, ${channel}, ${transposed ? places : reached}]`,
    nest: `
  keep W, I, O in DRAM
  // Where a group has few filters, several groups share the rows.
  for n, g by max(1, floor(Rows * Groups / K)), c by ${CHANNEL_TILE} {
    for ${list((axis) => (axis.suffix === 'D' ? place(axis) : `${place(axis)} by ${PLACE_TILE}`))} {
      keep I in Buffer
      for k by Rows {
        keep W, O in Buffer
        for ${list(place).replace(/^[dz], /, '')} {
          parallel g, k over row {
            parallel c, ${taps} over lane balance pack {
              skip zero W, I
              run MAC
            }
          }
        }
      }
    }
  }`,
    tileElements(sizes) {
      const visited = axes.map((axis) => Math.min(sizes[extent(axis)], axis.suffix === 'D' ? 1 : PLACE_TILE));
      const touched = axes.map(({ suffix, kernel, input, output }, at) => {
        const span =
          (visited[at] - 1) * sizes[`Stride${suffix}`] + (sizes[kernel] - 1) * sizes[`Dilation${suffix}`] + 1;
        return Math.min(span, sizes[transposed ? output : input]);
      });
      const [inputs, outputs] = (transposed ? [visited, touched] : [touched, visited]).map(product);
      const groups = Math.min(sizes.Groups, Math.max(1, Math.floor((ROWS * sizes.Groups) / sizes.K)));
      const channels = Math.min(sizes.C / sizes.Groups, CHANNEL_TILE);
      return (
        groups * channels * inputs + ROWS * (channels * product(axes.map(({ kernel }) => sizes[kernel])) + outputs)
      );
    },
  };
}
