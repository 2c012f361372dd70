import type { FormatLevel } from '../../../../language/model/design.js';
import { formatLevelsOf } from '../plan/formats.js';
import { isSpared, zeroTestsOf, type ZeroTest } from '../plan/zero-tests.js';
import { wordBitsOf, type Keep, type Loop, type Spec } from '../spec.js';
import type { Notes } from '../yaml/node.js';
import { callLines, fits, indented } from './layout.js';
import type { Names } from './names.js';
import { typeBitsOf } from './workload.js';

export function mappingLines(spec: Spec, names: Names, notes: Notes): string[] {
  const { problem, machine, nest } = spec;
  const { loops } = nest;
  const tests = zeroTestsOf(spec, notes);

  const tileOf = (keep: Keep): Tile => ({ spec, keep, isOptional: false });
  const blockAt = (depth: number, indent: number): string[] => {
    const statements = statementLines({ keeps: nest.keeps, tests, depth, indent, tileOf }, names, notes);
    const first = loops.at(depth);
    if (!first) return [...statements, `run ${names.of(machine.compute)}`];
    const joins = (loop: Loop | undefined, at: number): boolean =>
      loop?.level === first.level &&
      loop.axis === first.axis &&
      ![...tests, ...nest.keeps].some((each) => each.depth === at);
    let end = depth + 1;
    while (joins(loops.at(end), end)) end++;
    const cuts = loops
      .slice(depth, end)
      .map(({ dimension, step }) => names.index(dimension) + (step > 1 ? ` by ${step}` : ''));
    const header = first.axis
      ? `parallel ${cuts.join(', ')} over ${names.axisBelow(first.level, first.axis)}`
      : `for ${cuts.join(', ')}`;
    return [...statements, `${header} {`, ...indented(blockAt(end, indent + 1)), '}'];
  };
  return [
    ...(nest.isStarting ? ['/** A mapping to start from: it fits, but nothing was searched. */'] : []),
    `mapping ${nest.isStarting ? 'Start' : 'Main'}: ${names.of(problem)} on ${names.of(machine)} {`,
    ...indented(blockAt(0, 1)),
    '}',
  ];
}

/** A keep, and the nest that gives its format its ranks. */
export interface Tile {
  spec: Spec;
  keep: Keep;
  isOptional: boolean;
}

interface Site {
  keeps: Keep[];
  tests: ZeroTest[];
  depth: number;
  indent: number;
  tileOf(keep: Keep): Tile;
}

/** Those of the keeps and tests that stand at this depth. */
export function statementLines(site: Site, names: Names, notes: Notes): string[] {
  const { tests, depth } = site;
  const keeps = (areSpared: boolean): string[] => {
    const here = site.keeps.filter((keep) => keep.depth === depth && isSpared(site, tests, keep) === areSpared);
    return keepLines(site, here, names, notes);
  };
  const testLines = (isOfTiles: boolean): string[] =>
    tests
      .filter((test) => test.depth === depth && test.spared.length > 0 === isOfTiles)
      .map(({ kind, conditions }) => `${kind} zero ${conditions.map((each) => names.of(each)).join(', ')}`);
  return [...keeps(false), ...testLines(true), ...keeps(true), ...testLines(false)];
}

function keepLines({ indent, tileOf }: Site, keeps: Keep[], names: Names, notes: Notes): string[] {
  return [...new Set(keeps.map(({ level }) => level))].flatMap((level) => {
    const tail = ` in ${names.of(level)}`;
    const tiles = keeps
      .filter((keep) => keep.level === level)
      .map(tileOf)
      .map(({ spec, keep, isOptional }) => {
        const { name, args } = formatOf(spec, keep, notes);
        const format = name === 'dense' && args.length === 0 ? '' : ` as ${name}`;
        return { head: names.of(keep.dataSpace) + (isOptional ? '?' : '') + format, args };
      });
    const texts = tiles.map(({ head, args }) => (args.length > 0 ? `${head}(${args.join(', ')})` : head));
    const line = `keep ${texts.join(', ')}${tail}`;
    return fits(line, indent)
      ? [line]
      : tiles.flatMap(({ head, args }) => callLines(`keep ${head}`, args, indent, tail));
  });
}

function formatOf(spec: Spec, keep: Keep, notes: Notes): { name: string; args: string[] } {
  const levels = formatLevelsOf(spec, keep, notes);
  const bits = wordBitsOf(keep);
  const word = bits === typeBitsOf(spec, keep.dataSpace) ? [] : [`word: ${bits} bit`];
  const only = levels.length === 1 ? levels[0] : undefined;
  if (levels.length === 0) return { name: 'dense', args: word };
  if (only?.kind === 'bitmask') return { name: 'bitmask', args: word };
  if (only?.kind === 'runs') return { name: 'rle', args: [`bits: ${only.bits}`, ...word] };
  return { name: 'levels', args: [...levels.map(levelText), ...word] };
}

function levelText({ kind, cuts, bits }: FormatLevel): string {
  const list = (values: number[]): string => (values.length === 1 ? String(values[0]) : `[${values.join(', ')}]`);
  const args = [`along: ${list(cuts.map(({ rank }) => rank))}`];
  if (cuts.some(({ size }) => size > 1)) args.push(`block: ${list(cuts.map(({ size }) => size))}`);
  if (bits !== undefined) args.push(`bits: ${bits}`);
  return `${kind}(${args.join(', ')})`;
}
