import { zeroTestsOf } from '../plan/zero-tests.js';
import type { Keep, OpenLoop, OpenNest, Spec } from '../spec.js';
import { Notes } from '../yaml/node.js';
import { fits, indented } from './layout.js';
import { statementLines, type Tile } from './mapping.js';
import type { Names } from './names.js';

export function openMappingLines(spec: Spec, open: OpenNest, names: Names): string[] {
  const { problem, machine } = spec;
  const { loops, keeps } = open;
  const notes = new Notes();
  const tests = zeroTestsOf({ ...spec, nest: { loops: [], keeps, isStarting: true } }, notes, loops.length);
  const formatted = { ...spec, nest: open.formatsOf };
  const tileOf = (keep: Keep): Tile => ({
    spec: formatted,
    keep:
      open.formatsOf.keeps.find(({ level, dataSpace }) => level === keep.level && dataSpace === keep.dataSpace) ?? keep,
    isOptional: open.optional.includes(keep),
  });
  const dimensions = problem.dimensions.filter(({ size }) => size > 1).length;

  const blockAt = (depth: number): string[] => {
    const statements = statementLines({ keeps, tests, depth, indent: depth + 1, tileOf }, names, notes);
    const loop = loops.at(depth);
    if (!loop) return [...statements, `run ${names.of(machine.compute)}`];
    return [...statements, ...headerLines(loop, dimensions, depth + 1, names), ...indented(blockAt(depth + 1)), '}'];
  };
  return [
    "/** What the mapper's constraints leave open. `lacuna search` fills the holes. */",
    `mapping Main: ${names.of(problem)} on ${names.of(machine)} {`,
    ...indented(blockAt(0)),
    '}',
  ];
}

function headerLines(loop: OpenLoop, dimensions: number, indent: number, names: Names): string[] {
  const { level, axis, pes, cuts, anyOrder } = loop;
  const hole = (limits: Record<string, number | undefined>): string => {
    const args = Object.entries(limits).flatMap(([name, limit]) => (limit === undefined ? [] : `${name}: ${limit}`));
    return args.length > 0 ? `?(${args.join(', ')})` : '?';
  };
  const isFree = anyOrder && cuts.length === dimensions && cuts.every((cut) => !(cut.pieces ?? cut.mostPieces));
  const parts = isFree
    ? [hole({ max_items: pes })]
    : cuts.map(({ dimension, pieces, mostPieces }, place) => {
        const limits = {
          pieces,
          max_pieces: pieces ? undefined : mostPieces,
          max_items: place === 0 ? pes : undefined,
        };
        return `${names.index(dimension)} by ${hole(limits)}`;
      });
  const head = axis ? 'parallel' : 'for';
  const order = anyOrder && !isFree && cuts.length > 1 ? ' order ?' : '';
  const tail = `${order}${axis ? ` over ${names.axisBelow(level, axis)}` : ''} {`;
  const line = `${head} ${parts.join(', ')}${tail}`;
  if (fits(line, indent)) return [line];
  return parts.map(
    (part, place) => `${place === 0 ? `${head} ` : '  '}${part}${place < parts.length - 1 ? ',' : tail}`,
  );
}
