import type { Formula } from '../../../language/model/formula.js';
import type { Tensor } from '../tensors/tensor.js';
import { readElement } from './elements.js';
import { Meter } from './meter.js';
import { Program, type Value } from './program.js';
import { Translator } from './translator.js';

export { FormulaError } from './meter.js';

/** The box of a visit is from `lo` up to `hi`, by index. */
export type Visit = (lo: readonly number[], hi: readonly number[], leaves: Float64Array) => number;
export type Sweep = (lo: readonly number[], hi: readonly number[], leaves: Float64Array, out: Swept) => void;

/** By piece, the value of a formula and the least that it should be; and the sums of both. */
export interface Swept {
  values: Float64Array;
  leasts: Float64Array;
  total: number;
  leastTotal: number;
  /** Every value is a small whole number, and not below its least. */
  arePlain: boolean;
}

export interface Cut {
  index: number;
  step: number;
}

/**
 * A free variable is the start of its index's range, and a reduction without a size runs over that range. The result
 * calls `checkpoint` during long reductions, and throws a `FormulaError` for one that is too long.
 */
export function compileVisit<Leaf>(
  formula: Formula<Leaf>,
  tensors: readonly Tensor[],
  indexCount: number,
  slotOf: (leaf: Leaf) => number,
  checkpoint?: () => void,
): Visit {
  const program = new Program();
  writePieces(
    program,
    { formulas: [formula], tensors, indexCount, slotOf, checkpoint },
    [],
    (code) => `return ${code};`,
  );
  return program.finish('lo, hi, leaves');
}

/** The same for each piece that the cuts make of the box, in order. Each cut divides the pieces of the one before. */
export function compileSweep<Leaf>(
  formulas: [value: Formula<Leaf>, least: Formula<Leaf>],
  tensors: readonly Tensor[],
  indexCount: number,
  slotOf: (leaf: Leaf) => number,
  cuts: readonly Cut[],
  checkpoint?: () => void,
): Sweep {
  const program = new Program();
  program.line('const { values, leasts } = out;\nlet written = 0, total = 0, leastTotal = 0, arePlain = true;');
  const deliver = (value: string, least: string): string =>
    `total += values[written] = ${value};\nleastTotal += leasts[written++] = ${least};\n` +
    `if (!(${value} >= ${least} && (${value} | 0) === ${value})) arePlain = false;`;
  writePieces(program, { formulas, tensors, indexCount, slotOf, checkpoint }, cuts, deliver);
  program.line('out.total = total; out.leastTotal = leastTotal; out.arePlain = arePlain;');
  return program.finish('lo, hi, leaves, out');
}

interface Subject<Leaf> {
  formulas: Formula<Leaf>[];
  tensors: readonly Tensor[];
  indexCount: number;
  slotOf(leaf: Leaf): number;
  checkpoint?: () => void;
}

function writePieces<Leaf>(
  program: Program,
  { formulas, tensors, indexCount, slotOf, checkpoint }: Subject<Leaf>,
  cuts: readonly Cut[],
  deliver: (...codes: string[]) => string,
): void {
  const ranges = new Map<number, [lo: Value, hi: Value]>();
  const rangeOf = (index: number): [Value, Value] => {
    if (!(index < indexCount)) throw new Error(`Variable ${index} is neither an index nor set by a reduction.`);
    const end = (side: string): Value => program.step(`${side}[${Number(index)}] | 0`, 2 ** 31);
    return ranges.get(index) ?? [end('lo'), end('hi')];
  };
  const meter = new Meter(checkpoint);
  const leaf = (one: Leaf): Value => program.step(`leaves[${Number(slotOf(one))}]`);
  const element = (tensor: number, subscripts: Value[]): Value => readElement(program, tensors[tensor], subscripts);
  const translator = new Translator(program, { leaf, rangeOf, element }, meter);
  const write = (place: number): void => {
    if (place === cuts.length) {
      const codes = formulas.map((formula) => translator.valueOf(formula).code);
      // The limit on terms is for one piece.
      if (program.captures(meter)) program.line(`${program.capture(meter)}.spent = 0;`);
      return program.line(deliver(...codes));
    }
    const { index, step } = cuts[place];
    const [lo, hi] = rangeOf(index);
    program.loop(lo, hi, step, (start) => {
      const end = step === 1 ? `${start.code} + 1` : `Math.min(${start.code} + ${Number(step)}, ${hi.code})`;
      ranges.set(index, [start, program.step(end, hi.bound)]);
      write(place + 1);
    });
  };
  write(0);
}
