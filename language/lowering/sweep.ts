import { checkDuplicateNames } from '../checks/duplicate-names.js';
import { formatCount } from '../format.js';
import type * as ast from '../generated/ast.js';
import type { ExpectationLeaf } from '../model/design.js';
import { leavesOf } from '../model/formula.js';
import { combinationCount, MOST_POINTS, valuesAt } from '../model/sweep.js';
import type { Sweep, SweepPlan, SweepRun } from '../model/sweep.js';
import { abandon, describeLine, fail, failUnknown, Problems, sourceOf } from '../problem.js';
import { resolve } from '../scoping/resolve.js';
import type { SymbolTable } from '../scoping/symbols.js';
import { lowerExpression } from './expression.js';
import { resultScope, type Reading } from './result-scope.js';
import { newFrame, type Term, type Value } from './scope.js';
import { readingWith, templatesOf, type LoweredCost } from './sweep-reading.js';
import { lowerVaried, unitOf, type Varied } from './sweep-values.js';
import type { LoweredMapping } from './variant.js';

const MOST_REPEATS = 10_000;

/** A mapping or a `cost` as it is declared. It gives up on one that has errors. */
type BaseOf = (target: ast.Costed) => LoweredMapping | LoweredCost;

/** Checks a sweep without lowering any of its points: a fault that depends on their values is that point's alone. */
export function lowerSweep(node: ast.Sweep, baseOf: BaseOf, symbols: SymbolTable, problems: Problems): SweepPlan {
  checkDuplicateNames([...node.varied, ...node.figures], problems);
  const scope = { symbols, parameters: new Map() };
  const all = problems.attempt(() => problems.each(node.varied, (each) => lowerVaried(each, scope, problems)));
  const bases = new Map<ast.Costed, ReturnType<BaseOf>>();
  const read = (target: ast.Costed): Reading => {
    const base = baseOf(target);
    bases.set(target, base);
    return 'parts' in base ? base : { subject: base.mapping, placeOf: () => base };
  };
  const subject = resolve(symbols, 'costed', node.subject, node);
  read(subject);
  const terms = lowerFigures(node, read, symbols, problems);
  problems.each(node.varied, (each) => checkOwners(each, subject, [...bases.values()]));
  if (!all) abandon();
  if (terms.length === 0) {
    const message = `${node.name} collects nothing. Add a line such as 'collect cycles = ${subject.name}.cycles'.`;
    fail('sweep', message, sourceOf(node, 'name'));
  }

  const [varied, averaged] = ['vary', 'average'].map((kind) => all.filter((each) => each.node.kind === kind));
  checkCount(node, varied, MOST_POINTS, 'points');
  checkCount(node, averaged, MOST_REPEATS, 'repeats of each point');
  const sweep: Sweep = {
    name: node.name,
    subject: subject.name,
    varied: varied.map(({ parameter }) => parameter),
    averaged: averaged.map(({ parameter }) => parameter),
    figures: terms.map(({ formula, dimension }, place) => {
      // Cycles count as plain numbers here, so the unit of a product or a quotient would be incomplete.
      const unit = formula.kind === 'leaf' && 'path' in formula.leaf ? unitOf(dimension) : undefined;
      return { name: node.figures[place].name, ...(unit && { unit }) };
    }),
    source: sourceOf(node, 'name'),
  };
  const lower: SweepPlan['lower'] = (point, repeat) => {
    const settings = [...settingsAt(varied, point), ...settingsAt(averaged, repeat)];
    const inner = new Problems();
    const reading = (target: ast.Costed): Reading => readingWith(baseOf(target), settings, symbols, inner);
    const run = inner.attempt(() => lowerRun(node, subject, reading, symbols, inner));
    if (run && !inner.failed) return run;
    const error = inner.all.find(({ severity }) => severity === 'error');
    return { reason: error ? `On ${describeLine(error.source, sweep.source)}: ${error.message}` : 'It has an error.' };
  };
  return { sweep, lower };
}

function settingsAt(parameters: Varied[], combination: number): [string, Value][] {
  return valuesAt(parameters, combination).map((value, at) => [parameters[at].node.name, value]);
}

function lowerRun(
  node: ast.Sweep,
  subject: ast.Costed,
  lower: (target: ast.Costed) => Reading,
  symbols: SymbolTable,
  problems: Problems,
): SweepRun {
  const readings = new Map([[subject, lower(subject)]]);
  const read = (target: ast.Costed): Reading => {
    const reading = readings.get(target) ?? lower(target);
    readings.set(target, reading);
    return reading;
  };
  const formulas = lowerFigures(node, read, symbols, problems).map(({ formula }) => formula);
  // One of which only tensors are read needs no simulation.
  const fields = formulas.flatMap((formula) => leavesOf(formula)).filter((leaf) => 'path' in leaf);
  const costed = new Set([subject.name, ...fields.map(({ mapping }) => mapping)]);
  const subjects = [...readings.values()].map((each) => each.subject).filter(({ name }) => costed.has(name));
  const mappings = subjects.filter((each) => 'workload' in each);
  const networks = subjects.filter((each) => 'layers' in each);
  return { design: { mappings, networks, importedMappings: [], importedNetworks: [], expectations: [] }, formulas };
}

function lowerFigures(
  node: ast.Sweep,
  read: (target: ast.Costed) => Reading,
  symbols: SymbolTable,
  problems: Problems,
): Term<ExpectationLeaf>[] {
  const scope = resultScope(symbols, read);
  return problems.each(node.figures, ({ value }) => {
    const frame = newFrame();
    const term = lowerExpression(value, { ...scope, frame });
    return { ...term, formula: scope.results.settle(term.formula, frame, value) };
  });
}

function checkOwners(node: ast.Varied, subject: ast.Costed, bases: ReturnType<BaseOf>[]): void {
  const source = sourceOf(node, 'name');
  const pairs = bases.map(templatesOf);
  const owners = pairs.map((pair) =>
    pair.filter(({ parameters }) => parameters.some(({ name }) => name === node.name)),
  );
  const both = owners.find((each) => each.length > 1);
  if (both) {
    fail(
      'ambiguous-name',
      `Both ${both[0].name} and ${both[1].name} have a parameter ${node.name}. Rename one.`,
      source,
    );
  }
  if (owners.flat().length > 0) return;
  const names = pairs.flat().flatMap(({ parameters }) => parameters.map(({ name }) => name));
  failUnknown(`${subject.name} has no parameter '${node.name}'.`, node.name, names, source, 'argument');
}

function checkCount(node: ast.Sweep, parameters: Varied[], most: number, noun: string): void {
  const count = combinationCount(parameters);
  if (count <= most) return;
  const product = parameters.map(({ values }) => formatCount(values.length)).join(' x ');
  fail('limit', `A sweep has at most ${formatCount(most)} ${noun}, but this has ${product}.`, sourceOf(node, 'name'));
}
