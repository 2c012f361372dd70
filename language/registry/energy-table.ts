import { formatBits, formatCount } from '../format.js';
import type { Call } from '../model/design.js';
import type { Signature, SignatureParameter } from './signature.js';
import { dimensions } from './units.js';

// docs/energy.md gives the sources of these figures, and their limits.

/** Rising in the first number. Between two points, a figure follows the power law that joins them. */
type Points = readonly (readonly [at: number, value: number])[];

/** Picojoules at 45 nm and 0.9 V, by bits (Horowitz, ISSCC 2014). */
const operations: Record<'add' | 'multiply', Record<'integer' | 'float', Points>> = {
  add: {
    integer: [
      [8, 0.03],
      [32, 0.1],
    ],
    float: [
      [16, 0.4],
      [32, 0.9],
    ],
  },
  multiply: {
    integer: [
      [8, 0.2],
      [32, 3.1],
    ],
    float: [
      [16, 1.1],
      [32, 3.7],
    ],
  },
};

const KiB = 2 ** 13;

/** Picojoules per bit at 45 nm, by size in bits. The same source gives them for 64 bits. */
const sram: Points = [
  [8 * KiB, 10 / 64],
  [32 * KiB, 20 / 64],
  [1024 * KiB, 100 / 64],
];
const DRAM = 1300 / 64;

const VOLTS = 0.9;

/** By node, the energy of a gate from its coefficients of V^2, V and 1 (Stillmaker and Baas, Integration 2017). */
const gates: Points = [
  [7, 0.1776, -0.09097, 0.02447],
  [10, 0.2068, -0.09311, 0.02375],
  [14, 0.2363, -0.09675, 0.02239],
  [16, 0.2958, -0.1241, 0.03024],
  [20, 0.373, -0.1582, 0.04104],
  [32, 0.8367, -0.4341, 0.1701],
  [45, 1.018, -0.3107, 0.1539],
  [65, 3.755, -4.398, 1.975],
  [90, 4.762, -4.781, 2.092],
  [130, 7.171, -6.709, 2.904],
].map(([node, square, linear, constant]) => [node, (square * VOLTS + linear) * VOLTS + constant]);

function valueAt(points: Points, at: number): number {
  const above = points.findIndex(([point]) => point >= at);
  const [high, highValue] = points[above];
  if (high === at) return highValue;
  const [low, lowValue] = points[above - 1];
  return lowValue * (highValue / lowValue) ** (Math.log(at / low) / Math.log(high / low));
}

function faultOfRange(points: Points, at: number, what: string, show: (at: number) => string): string | undefined {
  const [[least], [most]] = [points[0], points[points.length - 1]];
  if (at >= least && at <= most) return undefined;
  return `The table covers ${what} from ${show(least)} to ${show(most)}, not ${show(at)}. Give a figure of your own.`;
}

const CAVEAT = 'A rough figure from published tables, listed as assumed.';

const nanometres = (node: number): string => `${formatCount(node)} nm`;
const bitsText = (bits: number): string => `${formatCount(bits)} bits`;

const node: SignatureParameter = {
  name: 'node',
  doc: 'The technology node in nanometres, from 7 to 130.',
  type: { positive: true },
  default: 45,
};
const float: SignatureParameter = {
  name: 'float',
  doc: '1 for floating point, 0 for integers.',
  type: { whole: true, min: 0, max: 1 },
  default: 0,
};
const bits: SignatureParameter = {
  name: 'bits',
  doc: 'The width of an operand: 8 to 32, or 16 to 32 for floating point.',
  type: { whole: true, positive: true },
};

/** One look-up. A function adds up its parts, and scales the sum from 45 nm to the node. */
interface Part {
  points: Points;
  at: number;
  what: string;
  show(at: number): string;
}

function scaled(
  { name, doc, parameters }: Signature,
  dimension: 'energy' | 'energyPerBit',
  partsOf: (args: Call['args']) => Part[],
): Signature {
  return {
    name,
    doc: `${doc} ${CAVEAT}`,
    parameters,
    faultOf: (args) =>
      [...partsOf(args), { points: gates, at: args.node ?? 45, what: 'nodes', show: nanometres }]
        .map(({ points, at, what, show }) => faultOfRange(points, at, what, show))
        .find((fault) => fault !== undefined),
    estimate(args) {
      const { node: size = 45 } = args;
      const unscaled = partsOf(args).reduce((total, { points, at }) => total + valueAt(points, at), 0);
      const value = unscaled * (valueAt(gates, size) / valueAt(gates, 45));
      const scaling = size === 45 ? '' : `, scaled to ${nanometres(size)} (Stillmaker and Baas 2017)`;
      return {
        quantity: { value, dimension: dimensions[dimension] },
        note: `Rough figure at 45 nm (Horowitz 2014)${scaling}`,
      };
    },
  };
}

function operation(name: keyof typeof operations, width: number | undefined, isFloat: number | undefined): Part {
  const what = `${isFloat ? 'floating-point' : 'integer'} operations`;
  return { points: operations[name][isFloat ? 'float' : 'integer'], at: width ?? 0, what, show: bitsText };
}

export const energyTable: Signature[] = [
  scaled(
    {
      name: 'mac_energy',
      doc: 'The energy of a multiplication and the addition of its product to a sum.',
      parameters: [
        bits,
        node,
        float,
        {
          ...bits,
          name: 'sum_bits',
          doc: 'The width of the sum. If absent, 32 for integers and else `bits`.',
          optional: true,
        },
      ],
    },
    'energy',
    (args) => [
      operation('multiply', args.bits, args.float),
      operation('add', args.sum_bits ?? (args.float ? args.bits : 32), args.float),
    ],
  ),
  scaled(
    { name: 'add_energy', doc: 'The energy of an addition.', parameters: [bits, node, float] },
    'energy',
    (args) => [operation('add', args.bits, args.float)],
  ),
  scaled(
    {
      name: 'sram_energy',
      doc: 'The energy per bit read or written of an SRAM.',
      parameters: [{ name: 'size', doc: 'From 8 KiB to 1 MiB.', type: { dimension: 'size', positive: true } }, node],
    },
    'energyPerBit',
    (args) => [{ points: sram, at: args.size ?? 0, what: 'SRAMs', show: formatBits }],
  ),
  {
    name: 'dram_energy',
    doc: `The energy per bit read or written of off-chip DRAM. ${CAVEAT}`,
    parameters: [],
    estimate: () => ({
      quantity: { value: DRAM, dimension: dimensions.energyPerBit },
      note: 'Rough figure for off-chip DRAM, the low end of 1.3 to 2.6 nJ for 64 bits (Horowitz 2014)',
    }),
  },
];
