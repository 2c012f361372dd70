import { formatCount } from '../../../language/format.js';
import type { Subscript, TensorData } from '../../../language/model/design.js';
import { DesignError } from '../design-error.js';
import { checkElements, limits } from '../limits.js';
import { buildTensor } from '../tensors/builder.js';
import { checkFinite, type Making } from '../tensors/making.js';
import { product, type Tensor } from '../tensors/tensor.js';
import { placeOf, readElement } from './elements.js';
import { Meter } from './meter.js';
import { literal, Program, type Value } from './program.js';

type Einsum = Extract<TensorData, { kind: 'computed' }>;

/** The sums of products. Those whose output is padding are dropped. */
export function sumProducts(einsum: Einsum, inputs: readonly Tensor[], { declaration, checkpoint }: Making): Tensor {
  const { sizes, output, factors } = einsum;
  const { name, shape, source } = declaration;
  checkElements(declaration);
  const densityOf = (tensor: number): number => inputs[tensor].mask.nonZeros / inputs[tensor].mask.size;
  // The loops of the sparsest factor go outside, so that one of its zeros skips all the others.
  const sparsest = factors.reduce((a, b) => (densityOf(b.tensor) < densityOf(a.tensor) ? b : a));
  const outer = indicesOf(sparsest.subscripts);
  const others = [...sizes.keys()].filter((index) => !outer.includes(index)).sort((a, b) => sizes[a] - sizes[b]);
  const order = [...outer, ...others];
  const steps = Math.max(product(outer.map((index) => sizes[index])), product(sizes) * densityOf(sparsest.tensor));
  if (steps > limits.formulaTerms) {
    const counts = `${formatCount(Math.round(steps))} products; the limit is ${formatCount(limits.formulaTerms)}`;
    throw new DesignError('limit', `Computing ${name} takes about ${counts}. Load it, or use a generator.`, source);
  }

  const sums = new Float64Array(product(shape));
  const program = new Program();
  const meter = program.capture(new Meter(checkpoint, Infinity));
  const counters: Value[] = [];
  const coordinateOf = ({ terms, offset }: Subscript): Value =>
    terms
      .map(({ index, coefficient }) => program.step(`${counters[index].code} * ${literal(coefficient).code}`))
      .sort((a, b) => a.depth - b.depth)
      .reduce((sum, term) => program.step(`${sum.code} + ${term.code}`), literal(offset));
  const depthOf = (subscripts: Subscript[]): number =>
    Math.max(0, ...indicesOf(subscripts).map((index) => order.indexOf(index) + 1));

  const write = (depth: number, outside: Value): void => {
    const term = factors
      .filter(({ subscripts }) => depthOf(subscripts) === depth)
      .map(({ tensor, subscripts }) => readElement(program, inputs[tensor], subscripts.map(coordinateOf)))
      .reduce((total, factor) => program.step(`${total.code} * ${factor.code}`), outside);
    if (depth === order.length) {
      const { inside, position } = placeOf(program, shape, output.map(coordinateOf));
      return program.line(`if (${inside}) ${program.capture(sums)}[${position}] += ${term.code};`);
    }
    const visit = (counter: Value): void => {
      counters[order[depth]] = counter;
      write(depth + 1, term);
    };
    const charge = ({ code }: Value): string => `if ((${meter}.left -= ${code}) < 0) ${meter}.tick();`;
    const [text] = program.block(false, () => program.loop(literal(0), literal(sizes[order[depth]]), 1, visit, charge));
    program.line(`if (${term.code} !== 0) {\n${text}\n}`);
  };
  write(0, literal(1));
  program.finish<() => void>('')();
  checkFinite(declaration, sums, 0);
  return buildTensor(shape, (chunk, from) => chunk.set(sums.subarray(from, from + chunk.length)));
}

function indicesOf(subscripts: Subscript[]): number[] {
  return [...new Set(subscripts.flatMap(({ terms }) => terms.map(({ index }) => index)))];
}
