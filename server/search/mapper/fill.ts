import type { Block, Keep, Mapping, Statement } from '../../../language/model/design.js';
import { keepsOf } from '../../../language/model/holes.js';
import { BYPASSED, type Candidate, type Space } from './space.js';

/** The mapping that the candidate's text means. */
export function fill(space: Space, candidate: Candidate): Mapping {
  const { holes, ...mapping } = space.mapping;
  const cutsByLoop = keptCuts(space, candidate);
  const formats = formatsByKeep(space, candidate);
  const filled = (statement: Statement): Statement[] => {
    if (statement.kind !== 'keep') return [statement];
    const tiles = (formats.get(statement) ?? []).map(({ tensor, format }) => ({ tensor, format: format.value }));
    return tiles.length > 0 ? [{ ...statement, tiles }] : [];
  };
  const blockAt = (depth: number): Block => {
    const { end, statements: written } = space.blocks[depth];
    const statements = written.flatMap(filled);
    if (end.kind === 'run') return { statements, end };
    const body = blockAt(depth + 1);
    const cuts = cutsByLoop[depth].map((cut) => ({ index: space.cuts[cut].index, step: candidate.steps[cut] }));
    if (cuts.length === 0) return { statements: [...statements, ...body.statements], end: body.end };
    const policy = holes.loops[depth].policies?.[candidate.policies[depth]].value;
    return { statements, end: { ...end, ...policy, cuts, body } };
  };
  return { ...mapping, body: blockAt(0) };
}

/** By loop, the cuts that its text has. A loop that cuts nothing goes, unless that would change what the rest means. */
export function keptCuts(space: Space, candidate: Candidate): number[][] {
  return space
    .writtenCuts(candidate)
    .map((cuts, loop) => (cuts.length > 0 || mayVanish(space, loop) ? cuts : [space.firstCut[loop]]));
}

export interface ChosenTile {
  tensor: number;
  format: Space['tiles'][number]['formats'][number];
}

export function formatsByKeep(space: Space, { formats }: Candidate): Map<Keep, ChosenTile[]> {
  const byKeep = new Map(keepsOf(space.mapping).map((keep): [Keep, ChosenTile[]] => [keep, []]));
  space.tiles.forEach(({ keep, tensor, formats: options }, tile) => {
    if (formats[tile] !== BYPASSED) byKeep.get(keep)?.push({ tensor, format: options[formats[tile]] });
  });
  return byKeep;
}

function mayVanish({ blocks, loops }: Space, loop: number): boolean {
  const isTimed = (statement: Statement): boolean => statement.kind === 'keep' && statement.buffers !== undefined;
  const isTied = (depth: number): boolean => {
    const at = loops.at(depth);
    return at?.kind === 'parallel' && (at.slack !== undefined || (depth === loop && at.systolic !== undefined));
  };
  return (
    blocks[loop].statements.every((statement) => statement.kind === 'keep' && !isTimed(statement)) &&
    !blocks[loop + 1].statements.some(isTimed) &&
    !isTied(loop) &&
    !isTied(loop + 1)
  );
}
