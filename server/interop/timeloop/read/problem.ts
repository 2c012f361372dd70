import { product } from '../../../simulator/tensors/tensor.js';
import { boxOf, isIndexedBy } from '../spec.js';
import type { Coefficient, DataSpace, Density, Dimension, Problem, Term } from '../spec.js';
import { sectionsOfText } from '../yaml/files.js';
import { checkDistinct, excerpt, keyword, lookUp, refuse, type Node, type Notes } from '../yaml/node.js';
import { Scope } from '../yaml/scope.js';

const MOST_NAMES = 32;

/** The shape that Timeloop takes when none is given. */
const convolution = `
name: CNN_Layer
dimensions: [R, S, P, Q, C, K, N]
coefficients: [{name: Wstride}, {name: Hstride}, {name: Wdilation}, {name: Hdilation}]
data_spaces:
  - {name: Weights, projection: [R, S, C, K]}
  - {name: Inputs, projection: [[[R, Wdilation], [P, Wstride]], [[S, Hdilation], [Q, Hstride]], C, N]}
  - {name: Outputs, projection: [P, Q, K, N], read_write: true}`;

const distributions = new Map<string, Density['distribution']>([
  ['fixed', 'structured'],
  ['fixed_structured', 'structured'],
  ['hypergeometric', 'random'],
  ['banded', 'banded'],
]);

export function readProblem(section: Node, sections: Node, variables: Scope, notes: Notes): Problem {
  const shape = shapeOf(section, sections, notes);
  const instance = section.get('instance') ?? section;
  const scope = new Scope(instance, variables);
  const flatten = shape.get('flatten');
  if (flatten && !flatten.isEmpty)
    refuse(flatten, 'Flattened dimensions have no equivalent. Map the dimensions one by one.');

  const declared = few(shape.need('dimensions'));
  const names = declared.map(({ text }) => text);
  const dimensions = declared.map((place): Dimension => {
    const size = instance.named(place.text, names);
    if (!size) notes.add(instance, `Dimension ${excerpt(place.text)} has no size, and is taken as 1.`);
    return { name: place.text, size: size ? scope.whole(size) : 1, place };
  });
  const coefficients = few(shape.get('coefficients')).map((place): Coefficient => {
    const name = place.need('name').text;
    const fallback = place.get('default');
    const value = instance.named(name, names) ?? fallback;
    return { name, value: value ? scope.whole(value, -(2 ** 30)) : 1, place };
  });
  const dataSpaces = few(shape.need('data_spaces', 'dataspaces')).map((place): DataSpace => {
    const termOf = (term: Node): Term => readTerm(term, dimensions, coefficients);
    const projection = few(place.need('projection')).map((rank) =>
      few(rank)
        .map(termOf)
        .filter(({ factor }) => factor !== 0),
    );
    const dataSpace = {
      name: place.need('name').text,
      projection,
      isOutput: place.get('read_write')?.isTrue ?? false,
      place,
    };
    notes.unread(place);
    return dataSpace;
  });
  const problem = { name: shape.get('name')?.text ?? 'Problem', place: shape, dimensions, coefficients, dataSpaces };
  checkProblem(problem);
  readDensities(instance, dataSpaces, scope, notes);
  section.get('version');
  for (const map of [shape, instance, section]) notes.unread(map);
  return problem;
}

function few(list: Node | undefined): Node[] {
  if (list && list.items.length > MOST_NAMES) refuse(list, `${excerpt(list.label)} lists more than ${MOST_NAMES}.`);
  return list?.items ?? [];
}

function shapeOf(section: Node, sections: Node, notes: Notes): Node {
  const shape = section.get('shape');
  if (shape?.isMap) return shape.get('shape') ?? shape;
  const separate = sections.get('shape');
  if (separate) return separate;
  if (shape && !/^cnn_layer(\.yaml|\.cfg)?$/.test(keyword(shape.text))) {
    refuse(shape, `The shape ${excerpt(shape.text)} is in another file. Import that file along with this one.`);
  }
  if (!shape) notes.add(section, "The problem has no 'shape', so it is taken as Timeloop's cnn-layer.");
  return sectionsOfText(convolution, section.file, notes);
}

function readTerm(term: Node, dimensions: Dimension[], coefficients: Coefficient[]): Term {
  const { items } = term;
  if (items.length < 1 || items.length > 2) term.mistyped('terms such as [P] or [P, Stride]');
  const dimension = lookUp(dimensions, items[0].text, 'dimension', term);
  const factor = items.at(1)?.text ?? '1';
  if (/^-?\d{1,9}$/.test(factor)) return { dimension, factor: Number(factor) };
  if (coefficients.length === 0) refuse(term, `The shape declares no coefficient ${excerpt(factor)}.`);
  const coefficient = lookUp(coefficients, factor, 'coefficient', term);
  return { dimension, factor: coefficient.value, coefficient };
}

function checkProblem({ dimensions, coefficients, dataSpaces, place }: Problem): void {
  checkDistinct([...dimensions, ...coefficients], 'dimensions or coefficients');
  checkDistinct(dataSpaces, 'data spaces');
  const outputs = dataSpaces.filter(({ isOutput }) => isOutput).length;
  if (outputs !== 1) refuse(place, `One data space must be 'read_write', as the output, but ${outputs} are.`);
  if (dataSpaces.length < 2) refuse(place, 'The problem has no data space besides its output.');
  for (const dimension of dimensions) {
    if (dimension.size === 1 || dataSpaces.some((dataSpace) => isIndexedBy(dataSpace, dimension))) continue;
    refuse(
      dimension.place,
      `No data space uses dimension ${excerpt(dimension.name)}, and a compute cannot repeat itself.`,
    );
  }
  const counts = [dimensions.map(({ size }) => size), ...dataSpaces.map((dataSpace) => boxOf(dataSpace))].map(product);
  if (!counts.every(Number.isSafeInteger)) refuse(place, 'The problem is too large: its counts must stay below 2^53.');
}

function readDensities(instance: Node, dataSpaces: DataSpace[], scope: Scope, notes: Notes): void {
  const common = instance.get('commondensity', 'common_density');
  const densities = common ? undefined : instance.get('densities');
  const names = dataSpaces.map(({ name }) => name);
  for (const dataSpace of dataSpaces) {
    const node = common ?? densities?.named(dataSpace.name, names);
    const density = node && readDensity(node, dataSpace, scope, notes);
    if (density && density.share < 1) dataSpace.density = density;
  }
  for (const { key, place, isRead } of densities?.entries ?? []) {
    if (!isRead) notes.add(place, `There is no data space ${excerpt(key)}, so its density is left out.`);
  }
}

function readDensity(place: Node, dataSpace: DataSpace, scope: Scope, notes: Notes): Density {
  const kind = place.isMap ? place.get('distribution') : undefined;
  const distribution = distributions.get(keyword(kind?.text ?? 'fixed'));
  if (distribution === 'banded') {
    const shape = boxOf(dataSpace);
    if (shape.length !== 2) refuse(place, `A band needs a matrix, but ${excerpt(dataSpace.name)} is none.`);
    const bandWidth = scope.whole(place.need('band_width'), 0);
    notes.add(place, `The band is taken as the diagonal and ${bandWidth} more on each side of it.`);
    notes.unread(place);
    return { distribution, bandWidth, share: 0, place };
  }
  const value = place.isMap ? place.need('density') : place;
  const share = scope.number(value);
  if (share > 1) value.mistyped('a density from 0 to 1');
  if (kind && !distribution)
    notes.add(kind, `The distribution ${excerpt(kind.text)} has no equivalent: non-zeros lie at random.`);
  if (place.isMap) notes.unread(place);
  return { distribution: distribution ?? 'random', share, place };
}
