import { boxOf, isIndexedBy, wordBitsOf, type DataSpace, type Spec, type Term } from '../spec.js';
import type { Notes } from '../yaml/node.js';
import { generatorText } from './data.js';
import { callLines, fits, indented } from './layout.js';
import type { Names } from './names.js';

export function workloadLines(spec: Spec, names: Names, notes: Notes): string[] {
  const { problem } = spec;
  const terms = problem.dataSpaces.flatMap(({ projection }) => projection.flat());
  const dimensions = problem.dimensions.filter((each) =>
    problem.dataSpaces.some((dataSpace) => isIndexedBy(dataSpace, each)),
  );
  const coefficients = problem.coefficients.filter(
    (each) => each.value > 0 && terms.some((term) => term.coefficient === each),
  );
  const parameters = [
    ...dimensions.map((dimension) => `${names.of(dimension)} = ${dimension.size}`),
    ...coefficients.map((coefficient) => `${names.of(coefficient)} = ${coefficient.value}`),
  ];

  const scaled = ({ factor, coefficient }: Term, text: string): string => {
    if (coefficient && factor > 0) return `${names.of(coefficient)} * ${text}`;
    return Math.abs(factor) === 1 ? text : `${Math.abs(factor)} * ${text}`;
  };
  const spans = new Map<string, string>();
  const lengthOf = (rank: Term[]): string => {
    if (rank.length === 0) return '1';
    if (rank.length === 1 && rank[0].factor === 1 && !rank[0].coefficient) return names.of(rank[0].dimension);
    const span = `${rank.map((term) => scaled(term, `(${names.of(term.dimension)} - 1)`)).join(' + ')} + 1`;
    const name =
      spans.get(span) ?? names.values.fresh(`Span${rank.map(({ dimension }) => names.of(dimension)).join('')}`);
    spans.set(span, name);
    return name;
  };
  // A term that counts down starts from the far end, so that it stays inside the tensor.
  const termText = (term: Term): string => {
    const index = names.index(term.dimension);
    return scaled(term, term.factor > 0 ? index : `(${names.of(term.dimension)} - 1 - ${index})`);
  };
  const access = (dataSpace: DataSpace): string =>
    `${names.of(dataSpace)}[${dataSpace.projection.map((rank) => rank.map(termText).join(' + ') || '0').join(', ')}]`;

  const tensors = problem.dataSpaces.map((dataSpace) => {
    const shape = dataSpace.projection.map(lengthOf);
    const type = `int${typeBitsOf(spec, dataSpace)}`;
    const { density } = dataSpace;
    if (density?.distribution === 'banded') {
      const [row, column] = [names.values.fresh('row'), names.values.fresh('column')];
      const ranks = `${row} < ${shape[0]}, ${column} < ${shape[1]}`;
      return `let ${names.of(dataSpace)}[${ranks}]: ${type} = abs(${row} - ${column}) <= ${density.bandWidth}`;
    }
    const data = density
      ? ` = ${generatorText(spec, dataSpace, density, { lengths: boxOf(dataSpace), shape }, notes)}`
      : '';
    return `tensor ${names.of(dataSpace)}[${shape.join(', ')}]: ${type}${data}`;
  });
  const output = `compute ${problem.dataSpaces
    .filter(({ isOutput }) => isOutput)
    .map(access)
    .join('')} +=`;
  const factors = problem.dataSpaces
    .filter(({ isOutput }) => !isOutput)
    .map(access)
    .join(' * ');
  const indices = dimensions.map((dimension) => `${names.index(dimension)} < ${names.of(dimension)}`);
  return [
    ...callLines(`workload ${names.of(problem)}`, parameters, 0, ' {'),
    ...indented([
      ...(indices.length > 0 ? [`index ${indices.join(', ')}`] : []),
      ...[...spans].map(([span, name]) => `let ${name} = ${span}`),
      ...tensors,
      ...(fits(`${output} ${factors}`, 1) ? [`${output} ${factors}`] : [output, `  ${factors}`]),
    ]),
    '}',
  ];
}

/** Timeloop gives a width to each level. The type is the one that most of a tensor's levels have. */
export function typeBitsOf({ nest }: Spec, dataSpace: DataSpace): number {
  const widths = nest.keeps.filter((keep) => keep.dataSpace === dataSpace).map(wordBitsOf);
  const count = (width: number): number => widths.filter((each) => each === width).length;
  return widths.reduce((best, width) => (count(width) > count(best) ? width : best));
}
