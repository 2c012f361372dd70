import { tensorsOf, type Formula } from '../../../language/model/formula.js';
import { ITSELF } from '../../../language/model/tensor-data.js';
import { DesignError } from '../design-error.js';
import { checkElements } from '../limits.js';
import { CHUNK, nameOfElement, TensorBuilder } from '../tensors/builder.js';
import { checkFinite, type Making } from '../tensors/making.js';
import { MAX_BIT_MASK_SIZE } from '../tensors/mask.js';
import { product, type Tensor } from '../tensors/tensor.js';
import { placeOf, readElement } from './elements.js';
import { FormulaError, Meter } from './meter.js';
import { literal, Program, type Value } from './program.js';
import { Translator } from './translator.js';

/** The formula at each element. Its first variables are the element's coordinates. */
export function derive(formula: Formula<never>, inputs: readonly Tensor[], making: Making): Tensor {
  const { declaration, checkpoint } = making;
  const { name, shape, source } = declaration;
  const readsItself = tensorsOf(formula).includes(ITSELF);
  checkElements(declaration, readsItself ? undefined : MAX_BIT_MASK_SIZE);
  const builder = new TensorBuilder(shape, () => checkElements(declaration));
  // One that reads itself is held whole while it is made.
  const buffer = new Float64Array(Math.min(product(shape), readsItself ? Infinity : CHUNK));
  let done = 0;
  const flush = (count: number): void => {
    const chunk = buffer.subarray(0, count);
    checkpoint();
    checkFinite(declaration, chunk, done);
    builder.append(chunk);
    done += count;
  };
  const refuseLater = (reader: number, read: number): never => {
    const [own, other] = [reader, read].map((position) => nameOfElement(name, shape, position));
    const rule = 'A tensor may read only its earlier elements, in row-major order.';
    throw new DesignError('definition', `${own} reads ${own === other ? 'itself' : other}. ${rule}`, source);
  };

  const program = new Program();
  const coordinates: Value[] = [];
  const element = (tensor: number, subscripts: Value[]): Value => {
    if (tensor !== ITSELF) return readElement(program, inputs[tensor], subscripts);
    const { inside, position } = placeOf(program, shape, subscripts);
    const [value, at] = [program.fresh(), program.step(position).code];
    const earlier = `${program.capture(buffer)}[${at}] : ${program.capture(refuseLater)}(filled, ${at})`;
    program.line(`const ${value.code} = ${inside} ? (${at} < filled ? ${earlier}) : 0;`);
    return value;
  };
  const rangeOf = (variable: number): [Value, Value] => {
    const coordinate = coordinates[variable];
    return [coordinate, program.step(`${coordinate.code} + 1`, coordinate.bound)];
  };
  const translator = new Translator<never>(program, { leaf: (leaf) => leaf, rangeOf, element }, new Meter(checkpoint));
  const write = (rank: number): void => {
    if (rank < shape.length) {
      return program.loop(literal(0), literal(shape[rank]), 1, (coordinate) => {
        coordinates[rank] = coordinate;
        write(rank + 1);
      });
    }
    const { code } = translator.valueOf(formula);
    program.line(`${program.capture(buffer)}[filled++] = ${code};`);
    program.line(`if (filled === ${buffer.length}) { ${program.capture(flush)}(filled); filled = 0; }`);
  };
  program.line('let filled = 0;');
  write(0);
  program.line('return filled;');
  try {
    flush(program.finish<() => number>('')());
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    throw new DesignError('limit', `${name} is too long to work out. ${error.message}`, source);
  }
  return builder.finish();
}
