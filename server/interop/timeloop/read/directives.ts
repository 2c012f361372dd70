import type { DataSpace, Dimension, Level, Machine, Problem } from '../spec.js';
import { excerpt, keyword, lookUp, refuse, type Node, type Notes, type Place } from '../yaml/node.js';
import type { Scope } from '../yaml/scope.js';
import type { Inline } from './components.js';

export interface Factor {
  bound: number;
  /** The bound when all loops of the dimension further out are in their last iteration. */
  last: number;
  /** It was written as 0, for the whole dimension. */
  isWhole?: boolean;
  place: Place;
}

export interface Loops {
  factors: Map<Dimension, Factor>;
  /** From `<=`, which only constrains a search. */
  limits: Map<Dimension, number>;
  /** Innermost first. It may leave dimensions out. */
  permutation: Dimension[];
  split?: number;
  place?: Place;
}

export interface LevelDirectives {
  temporal: Loops;
  spatial: Loops;
  /** True to keep, and false to bypass. */
  keeps: Map<DataSpace, { isKept: boolean; place: Place }>;
}

export function noLoops(): Loops {
  return { factors: new Map(), limits: new Map(), permutation: [] };
}

/** What a mapping, or the constraints on one, say of each level. Later directives replace earlier ones. */
export class Directives {
  private readonly byLevel = new Map<Level, LevelDirectives>();

  constructor(
    private readonly problem: Problem,
    private readonly machine: Machine,
    private readonly variables: Scope,
    private readonly notes: Notes,
  ) {}

  of(level: Level): LevelDirectives {
    const directives = this.byLevel.get(level) ?? { temporal: noLoops(), spatial: noLoops(), keeps: new Map() };
    this.byLevel.set(level, directives);
    return directives;
  }

  addSection(section: Node): void {
    for (const node of directivesIn(section)) this.add(node, node.need('type').text, node.need('target'));
  }

  addInline({ target, node }: Inline): void {
    for (const { key, value } of node.entries) {
      if (value.isEmpty) continue;
      value.get('type', 'target');
      this.add(value, key, value.withText(target));
    }
  }

  private add(node: Node, written: string, target: Node): void {
    const type = keyword(written);
    if (type === 'temporal' || type === 'spatial') {
      const level = this.levelOf(target, type === 'spatial');
      if (level) this.addLoops(node, this.of(level)[type]);
      // Lacuna never forwards between neighbours.
      node.get('no_link_transfer');
    } else if (['bypass', 'datatype', 'dataspace'].includes(type)) {
      const level = this.levelOf(target, false);
      if (level) this.addKeeps(node, this.of(level));
    } else {
      return this.notes.add(node, `A directive of type ${excerpt(written)} has no equivalent, and is left out.`);
    }
    this.notes.unread(node);
  }

  private levelOf(target: Node, isSpatial: boolean): Level | undefined {
    const { levels, compute } = this.machine;
    const { text } = target;
    const named = levels.find(({ name }) => name === text);
    const mesh = levels.find(({ meshOf }) => meshOf !== undefined && keyword(meshOf) === keyword(text));
    if (mesh && (isSpatial || !named)) return mesh;
    if (!named && text === compute.name) return undefined;
    const numbered = /^\d+$/.test(text) ? levels.at(-1 - Number(text)) : undefined;
    const level = named ?? numbered ?? lookUp(levels, text, 'level', target);
    const next = levels.at(levels.indexOf(level) + 1);
    return isSpatial && !level.meshOf && next?.meshOf ? next : level;
  }

  private addLoops(node: Node, loops: Loops): void {
    const [factors, permutation, split] = [node.get('factors'), node.get('permutation'), node.get('split')];
    loops.place = factors ?? loops.place ?? node;
    for (const item of factors?.items ?? []) this.addFactors(item, loops);
    if (permutation && !permutation.isEmpty) loops.permutation = this.permutationOf(permutation);
    if (split) loops.split = this.variables.whole(split, 0);
  }

  /** Such as `M=4 N=2,1`, `M4 N2` or `M=4,N<=8`. */
  private addFactors(place: Node, loops: Loops): void {
    const text = place.text.split('#')[0];
    const factor = /[\s,;]*(?:([^\s,;=<>]+)\s*(<=|>=|==?)\s*(-?\w+)|([a-z_]+)\s*(\d+))(?:,(\d+)(?![^\s,;]))?[\s,;]*/iy;
    while (factor.lastIndex < text.length) {
      const match = factor.exec(text) ?? place.mistyped('factors such as M=4 N=2');
      const [relation, last] = [match.at(2), match.at(6)];
      const dimension = lookUp(this.problem.dimensions, match.at(1) ?? match[4], 'dimension', place);
      const written = this.variables.whole(place.withText(match.at(3) ?? match[5]), -1);
      const bound = written > 0 ? written : dimension.size;
      if (relation === '<=') loops.limits.set(dimension, bound);
      else if (relation === '>=') this.notes.add(place, `The lower limit on ${excerpt(dimension.name)} is left out.`);
      else this.setFactor(loops, dimension, { bound, last: Number(last ?? bound), isWhole: written <= 0, place });
    }
  }

  private setFactor({ factors }: Loops, dimension: Dimension, factor: Factor): void {
    const name = excerpt(dimension.name);
    if (factor.last < 1 || factor.last > factor.bound) {
      refuse(factor.place, `The remainder of ${name} must be from 1 to its factor, ${factor.bound}.`);
    }
    const earlier = factors.get(dimension);
    if (earlier && earlier.bound !== factor.bound) {
      this.notes.add(earlier.place, `This factor of ${name} is replaced by a later one, ${factor.bound}.`);
    }
    factors.set(dimension, factor);
  }

  /** A list of names, or letters with any gaps. */
  private permutationOf(node: Node): Dimension[] {
    const { dimensions } = this.problem;
    const words = node.items.flatMap(({ text }) => text.split('#')[0].split(/[\s,;]+/));
    const longestFirst = dimensions
      .map(({ name }) => name)
      .filter(Boolean)
      .sort((a, b) => b.length - a.length);
    const permutation: Dimension[] = [];
    for (let rest of words) {
      while (rest !== '') {
        const name = longestFirst.find((each) => rest.startsWith(each)) ?? rest[0];
        const dimension = lookUp(dimensions, name, 'dimension', node);
        if (permutation.includes(dimension)) refuse(node, `The permutation has ${excerpt(name)} twice.`);
        permutation.push(dimension);
        rest = rest.slice(name.length);
      }
    }
    return permutation;
  }

  private addKeeps(node: Node, { keeps }: LevelDirectives): void {
    const { dataSpaces } = this.problem;
    const set = (some: DataSpace[], isKept: boolean, place: Place): void => {
      for (const dataSpace of some) keeps.set(dataSpace, { isKept, place });
    };
    const lists = ['keep_only', 'bypass_only', 'keep', 'bypass'].flatMap((key) => {
      const list = node.get(key);
      return list ? [{ list, isKept: key.startsWith('keep'), isOnly: key.endsWith('only') }] : [];
    });
    const isAll = ({ text }: Node): boolean => text === '*';
    for (const { list, isKept, isOnly } of lists) {
      if (list.items.some(isAll)) set(dataSpaces, isKept, list);
      else if (isOnly) set(dataSpaces, !isKept, list);
    }
    for (const { list, isKept } of lists) {
      const names = list.items.filter((item) => !isAll(item));
      set(
        names.map((name) => lookUp(dataSpaces, name.text, 'data space', name)),
        isKept,
        list,
      );
    }
  }
}

export function directivesIn(section: Node): Node[] {
  if (!section.isMap || section.get('type')) return section.items;
  const inner = section.get('targets', 'constraints');
  return inner ? directivesIn(inner) : [];
}
