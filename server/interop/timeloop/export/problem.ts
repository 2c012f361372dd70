import type { Access, Mapping, TensorDeclaration } from '../../../../language/model/design.js';
import { makeTensor } from '../../../simulator/tensors/make-tensor.js';
import { product } from '../../../simulator/tensors/tensor.js';
import { readTensor } from '../../tensor-files.js';
import { recordedGenerators } from '../read/recorded.js';
import { inexpressible } from './flat-nest.js';

const LETTERS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];

export interface ExportedProblem {
  section: object;
  /** By index. Timeloop reads a permutation letter by letter. */
  letters: string[];
  /** The tensors of the product, the output last. */
  accesses: Access[];
  sparse: number[];
  draws: [string, object][];
}

export function exportProblem({ workload, source }: Mapping, notes: string[]): ExportedProblem {
  const { indices, tensors, factors, output } = workload;
  if (indices.length > LETTERS.length) inexpressible(`more than ${LETTERS.length} indices`, source);
  const letters = lettersFor(
    indices.map(({ name }) => name),
    notes,
  );
  const accesses = [...factors, output];
  const coefficients = new Map<number, string>();
  const densities: [string, object][] = [];
  const draws: [string, object][] = [];
  const sparse: number[] = [];

  const dataSpaces = accesses.map((access) => {
    const tensor = tensors[access.tensor];
    if (accesses.filter((each) => each.tensor === access.tensor).length > 1) {
      inexpressible(`${tensor.name} as a factor twice`, tensor.source, `Declare a second tensor that equals it.`);
    }
    let isWhole = true;
    const projection = access.subscripts.map(({ terms, offset }, rank) => {
      const reaches = terms.map(({ index, coefficient }) => coefficient * (indices[index].size - 1));
      const [low, high] = [Math.min, Math.max].map((end) =>
        reaches.reduce((sum, reach) => sum + end(0, reach), offset),
      );
      if (low < 0 || high >= tensor.shape[rank])
        inexpressible(`the padding of ${tensor.name}`, tensor.source, 'Declare the tensor with its border.');
      isWhole &&= high - low + 1 === tensor.shape[rank];
      return terms.map(({ index, coefficient }) => {
        if (coefficient === 1) return [letters[index]];
        coefficients.set(coefficient, `${coefficient < 0 ? 'Minus' : 'Times'}${Math.abs(coefficient)}`);
        return [letters[index], coefficients.get(coefficient)];
      });
    });
    const { distribution, density, draw } = densityOf(tensor, isWhole);
    if (density < 1) {
      sparse.push(access.tensor);
      densities.push([tensor.name, { distribution, density }]);
      if (draw) draws.push([tensor.name, draw]);
      else
        notes.push(`Of ${tensor.name} only the density is exported, so counts that depend on its pattern will differ.`);
    }
    return { name: tensor.name, projection, ...(access === output && { read_write: true }) };
  });

  const shape = {
    name: workload.name,
    dimensions: letters,
    ...(coefficients.size > 0 && {
      coefficients: [...coefficients].map(([value, name]) => ({ name, default: value })),
    }),
    data_spaces: dataSpaces,
  };
  const instance = {
    ...Object.fromEntries(indices.map(({ size }, index) => [letters[index], size])),
    ...(densities.length > 0 && { densities: Object.fromEntries(densities) }),
  };
  return { section: { shape, instance }, letters, accesses, sparse, draws };
}

function lettersFor(names: string[], notes: string[]): string[] {
  const taken = new Set<string>();
  const take = (wanted: string[]): string | undefined => {
    const letter = wanted.find((each) => LETTERS.includes(each) && !taken.has(each));
    if (letter) taken.add(letter);
    return letter;
  };
  return names
    .map((name) => take([name.toUpperCase()]))
    .map((own, index) => {
      const letter = own ?? take([...names[index].toUpperCase(), ...LETTERS]) ?? '';
      if (!own) notes.push(`Index ${names[index]} is called ${letter}, as Timeloop's dimensions are single letters.`);
      return letter;
    });
}

/** `draw` is what an import needs to make the very same tensor. */
function densityOf(
  tensor: TensorDeclaration,
  isWhole: boolean,
): { distribution: string; density: number; draw?: object } {
  const { data, shape, name } = tensor;
  const size = product(shape);
  if (data.kind !== 'generator' || !recordedGenerators.includes(data.generator.name)) {
    const count = data.kind === 'ones' ? size : makeTensor(tensor, readTensor).mask.count(0, size);
    return { distribution: 'hypergeometric', density: count / size };
  }
  const { name: generator, args } = data.generator;
  const { n = 1, m = 1, count = size, density = count / size, along = shape.length - 1, seed = 0 } = args;
  const isBlocked = generator === 'nm';
  const draw = { generator, seed, ...(isBlocked && { block: m, along }) };
  return {
    distribution: isBlocked ? 'fixed_structured' : 'hypergeometric',
    density: isBlocked ? n / m : density,
    draw: isWhole && data.stream === name ? draw : undefined,
  };
}
