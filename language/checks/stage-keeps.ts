import { formatList } from '../format.js';
import type { Compute } from '../lowering/computes.js';
import { isLoop, type Nest, type StepOf } from '../lowering/nest.js';
import type { Cut, Index, Phase } from '../model/design.js';
import type { SourceRange } from '../model/source.js';
import { stagesIn } from '../model/stages.js';
import { accessesTo, subscriptsKey, tellsApart } from '../model/workload.js';
import { fail, sourceOf, type Problems } from '../problem.js';

/** A stage with all that stands around it. Of a shared keep it has the tiles of the tensors that it uses. */
export interface StageNest extends Nest {
  compute: Compute;
}

type KeepStep = StepOf<'keep'>;

export function keepsOf({ steps }: Nest, tensor: number): KeepStep[] {
  return steps.filter((step) => step.kind === 'keep').filter(({ tiles }) => tiles.some((t) => t.tensor === tensor));
}

/** The stages under a keep that use one of its tensors. */
export function usersOf(keep: KeepStep, tensor: number, stages: StageNest[]): StageNest[] {
  return stages.filter((stage) => keepsOf(stage, tensor).some(({ node }) => node === keep.node));
}

export function checkSharedKeep(keep: KeepStep, stages: StageNest[], problems: Problems): void {
  if (keep.buffers !== undefined) {
    const message = "A 'keep' around stages cannot be buffered. Move it inside a loop of a stage.";
    return problems.error('stage', message, sourceOf(keep.node, 'buffers'));
  }
  keep.tiles.forEach(({ tensor }, tile) => {
    const written = keep.node.tiles[tile];
    const name = written.tensor.$refText;
    const source = sourceOf(written, 'tensor');
    const users = usersOf(keep, tensor, stages);
    const [first] = users;
    if (!first) return problems.error('stage', `No stage under this 'keep' uses ${name}.`, source);
    if (keepsOf(first, tensor)[0].node === keep.node) return checkFirstKeep(keep, tensor, users, source, problems);
    if (users.length === 1) return;

    const names = formatList(users.map(({ compute }) => compute.name));
    const inEach = 'keep it inside each stage';
    if (users.some(({ compute }) => compute.output.tensor === tensor)) {
      const rule = `${name} passes between ${names}, so only its first 'keep' can stand around both.`;
      problems.error('stage', `${rule} Remove the outer one, or ${inEach}.`, source);
    } else if (new Set(users.map(({ compute }) => subscriptsKey(compute, tensor))).size > 1) {
      const rule = `${names} read ${name} with different subscripts, so they have different tiles.`;
      problems.error('stage', `${rule} Instead, ${inEach}.`, source);
    }
  });
}

/** Inside loops, each tile must be made whole by one stage, and be all that the others read. */
function checkFirstKeep(
  keep: KeepStep,
  tensor: number,
  [writer, ...readers]: StageNest[],
  source: SourceRange,
  problems: Problems,
): void {
  const { steps, workload, compute } = writer;
  const { indices, tensors } = workload;
  const position = steps.findIndex(({ node }) => node === keep.node);
  const loops = steps.slice(0, position).filter(isLoop);
  if (loops.length === 0) return;
  const { name } = tensors[tensor];
  if (compute.output.tensor !== tensor || readers.length === 0) {
    const rule = `the first 'keep' of ${name} must stand outside all loops`;
    const message = `Nothing fills or drains this tile: ${rule}, unless it passes between stages under it.`;
    return problems.error('keep-placement', message, source);
  }
  for (const index of dividedIndices(loops, indices)) {
    const { subscripts } = compute.output;
    const rank = subscripts.findIndex((subscript) => tellsApart(subscript, index, indices));
    const stray = readers.find((reader) =>
      accessesTo(reader.compute, tensor).some(
        (access) => JSON.stringify(access.subscripts[rank]) !== JSON.stringify(subscripts[rank]),
      ),
    );
    if (rank >= 0 && !stray) continue;
    const loop = indices[index].name;
    const fault = stray
      ? `${stray.compute.name} reads parts of ${name} that ${compute.name} writes in other pieces of ${loop}`
      : `${compute.name} adds to the same elements of ${name} in several pieces of ${loop}`;
    return problems.error('stage', `${fault}. Move this 'keep' outside the loop over ${loop}.`, source);
  }
}

/** What one stage writes and another reads must lie in one place for both. */
export function checkPassedTensors(stages: StageNest[], problems: Problems): void {
  for (const writer of stages) {
    const { tensor } = writer.compute.output;
    const readers = stages.filter(({ compute }) => compute.factors.some((factor) => factor.tensor === tensor));
    problems.attempt(() => readers.forEach((reader) => checkPassage(writer, reader)));
  }
}

function checkPassage(writer: StageNest, reader: StageNest): void {
  const { tensor, subscripts } = writer.compute.output;
  const { tensors, indices } = writer.workload;
  const passage = `${tensors[tensor].name} passes from ${writer.compute.name} to ${reader.compute.name}`;
  const [written, read] = [writer, reader].map((stage) => keepsOf(stage, tensor));
  if (written.at(0)?.node !== read.at(0)?.node) {
    fail('stage', `${passage}, so its first 'keep' must stand around both stages.`, (written.at(0) ?? read[0]).source);
  }
  const copy = written.at(1) ?? read.at(1);
  const shared = writer.steps.filter(isLoop).filter((loop) => reader.steps.includes(loop));
  const summed = dividedIndices(shared, indices).find((index) =>
    subscripts.every((subscript) => !tellsApart(subscript, index, indices)),
  );
  if (!copy || summed === undefined) return;
  const change = `changes in each piece of ${indices[summed].name}`;
  fail('stage', `${passage} and ${change}, so a second tile of it would be out of date. Keep it once.`, copy.source);
}

function dividedIndices(loops: { cuts: Cut[] }[], indices: Index[]): number[] {
  return loops.flatMap(({ cuts }) => cuts).flatMap(({ index, step }) => (step < indices[index].size ? [index] : []));
}

/** Which PE is busiest over several stages is not known, and a guess could hide the bottleneck. */
export function checkBandwidths(phase: Phase, stages: StageNest[], problems: Problems): void {
  const inside = stagesIn(phase).map((stage) => stages[stage]);
  inside[0].architecture.memories.forEach(({ name, axes, bandwidth, readBandwidth, writeBandwidth }, memory) => {
    if ((bandwidth ?? readBandwidth ?? writeBandwidth) === undefined) return;
    const keepIn = ({ steps }: Nest): KeepStep | undefined =>
      steps.filter((step) => step.kind === 'keep').find((keep) => keep.memory === memory);
    const users = inside.filter(keepIn);
    const isSpread = users.some(({ steps }) =>
      steps.some((step) => step.kind === 'parallel' && step.axes.some((axis) => axes.includes(axis))),
    );
    if (users.length < 2 || !isSpread) return;
    const names = formatList(users.map(({ compute }) => compute.name));
    const message =
      `${names} use each PE's ${name} in one '${phase.kind}', so its busiest instance cannot be told. ` +
      `Give the stages memories of their own, or leave out the bandwidth of ${name}.`;
    problems.error('stage', message, (keepIn(users[1]) ?? users[1]).source);
  });
}
