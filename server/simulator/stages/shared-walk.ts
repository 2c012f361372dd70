import type { Overlap, Phase, SharedBlock, SharedFor, StagedMapping } from '../../../language/model/design.js';
import { phasesIn, stagesIn } from '../../../language/model/stages.js';
import { boxOfExtents, extentsOf, type Box } from '../engine/box.js';
import type { Progress, SimulationOptions } from '../engine/context.js';
import { Mark, readTrail } from '../engine/trail.js';
import { timeOfShape } from '../visit-formulas.js';
import type { Tensor } from '../tensors/tensor.js';
import { looseOverlapOf, OverlapRun } from './overlap.js';
import { sharedDepths, StageClock } from './stage-clock.js';

/** Whether the time of a loop is anything but the sum of its stages' times. */
export function needsWalk({ body: { takes, phases } }: SharedFor): boolean {
  return takes !== undefined || phases.some((one) => one.kind === 'overlap' || (one.kind === 'for' && needsWalk(one)));
}

export function walkedLoops({ body }: StagedMapping): SharedFor[] {
  return body.phases.filter((phase) => phase.kind === 'for').filter(needsWalk);
}

/** What the walk keeps for each loop. */
interface LoopState {
  /** Those of all stages under it. */
  clocks: StageClock[];
  /** The stages that share no loop further in. */
  direct: number[];
  /** By cut. */
  marks: Mark[];
}

/** Goes through an outermost shared loop, asking each stage for its time. Pieces that are alike are timed once. */
export class SharedWalk {
  /** The time of the loop and of each phase in it, over all their visits. */
  readonly cycles = new Map<Phase, number>();
  private readonly clocks: StageClock[] = [];
  private readonly loops = new Map<SharedFor, LoopState>();
  private readonly overlaps = new Map<Overlap, OverlapRun>();
  /** By stage: its time in the present piece. */
  private readonly times: Float64Array;
  private readonly box: Box;

  constructor(
    private readonly mapping: StagedMapping,
    outermost: SharedFor,
    tensors: readonly Tensor[],
    options: SimulationOptions,
  ) {
    this.times = new Float64Array(mapping.stages.length);
    this.box = boxOfExtents(mapping.workload.indices.map(({ size }) => size));
    const progress = (): Progress => {
      const { fraction, source = outermost.source } = readTrail([...this.loops.values()].flatMap(({ marks }) => marks));
      return { stretch: 0, fraction, copies: 1, source };
    };
    const followed = { ...options, checkpoint: (): void => options.checkpoint?.(progress) };
    const depths = sharedDepths(mapping);
    for (const stage of stagesIn(outermost)) {
      this.clocks[stage] = new StageClock(mapping.stages[stage].mapping, depths[stage], tensors, followed);
    }
    for (const phase of [outermost, ...phasesIn(outermost.body)]) {
      if (phase.kind !== 'for') continue;
      this.loops.set(phase, {
        clocks: stagesIn(phase).map((stage) => this.clocks[stage]),
        direct: phase.body.phases.flatMap((inner) => (inner.kind === 'for' ? [] : stagesIn(inner))),
        marks: phase.cuts.map(() => new Mark(phase.source)),
      });
    }
    this.phase(outermost, 0, 1);
  }

  /** Each call stands for `weight` equal visits. */
  private block({ takes, phases }: SharedBlock, depth: number, weight: number): number {
    let body = 0;
    for (const phase of phases) body += this.phase(phase, depth, weight);
    return takes ? timeOfShape(takes, body, extentsOf(this.box)) : body;
  }

  private phase(phase: Phase, depth: number, weight: number): number {
    if (phase.kind === 'stage') return this.times[phase.stage];
    const time = phase.kind === 'for' ? this.loop(phase, depth, weight) : this.overlap(phase);
    this.book(phase, time * weight);
    return time;
  }

  /** Without slack, each piece starts at the join of the one before, so one run serves all visits. */
  private overlap(overlap: Overlap): number {
    let run = this.overlaps.get(overlap);
    if (!run) this.overlaps.set(overlap, (run = new OverlapRun(overlap, this.mapping.stages)));
    return run.add(this.times);
  }

  private loop(loop: SharedFor, depth: number, weight: number): number {
    const loose = looseOverlapOf(loop);
    if (!loose) return this.sum(loop, 0, depth, weight);
    const run = new OverlapRun(loose, this.mapping.stages);
    this.pipeline(loop, 0, depth, run);
    this.book(loose, run.time * weight);
    return run.time;
  }

  private sum(loop: SharedFor, cut: number, depth: number, weight: number): number {
    if (cut === loop.cuts.length) return this.block(loop.body, depth, weight);
    let total = 0;
    this.forEachRun(loop, cut, depth, (count) => (total += count * this.sum(loop, cut + 1, depth + 1, weight * count)));
    return total;
  }

  private pipeline(loop: SharedFor, cut: number, depth: number, run: OverlapRun): void {
    const { context } = this.clocks[stagesIn(loop)[0]];
    const step = (): void => {
      context.tick();
      if (cut + 1 < loop.cuts.length) this.pipeline(loop, cut + 1, depth + 1, run);
      else run.add(this.times);
    };
    this.forEachRun(loop, cut, depth, (count) => (count === 1 ? step() : run.repeat(count, step)));
  }

  /** Selects the first of each run of alike pieces. At the loop's last cut, also times the stages that stand in it. */
  private forEachRun(loop: SharedFor, place: number, depth: number, visit: (count: number) => void): void {
    const { clocks, direct, marks } = this.loops.get(loop) as LoopState;
    const cut = loop.cuts[place];
    const { index, step } = cut;
    const timed = place === loop.cuts.length - 1 ? direct : [];
    const [lo, hi] = [this.box.lo[index], this.box.hi[index]];
    const boxes = [this.box, ...clocks.map(({ box }) => box)];
    const select = (start: number, end: number): void => {
      for (const box of boxes) {
        box.lo[index] = start;
        box.hi[index] = end;
      }
    };
    for (const stage of timed) this.clocks[stage].forget();
    for (let start = lo; start < hi;) {
      select(start, Math.min(hi, start + step));
      let count = Infinity;
      for (const clock of clocks) count = Math.min(count, clock.alike(depth, cut, hi));
      marks[place].set((start - lo) / step, count, Math.ceil((hi - lo) / step));
      for (const stage of timed) {
        const clock = this.clocks[stage];
        this.times[stage] = count > 1 ? clock.time() : clock.timeInTurn(cut, hi);
      }
      visit(count);
      start += count * step;
      clocks[0].context.tick();
    }
    marks[place].total = 0;
    select(lo, hi);
  }

  private book(phase: Phase, cycles: number): void {
    this.cycles.set(phase, (this.cycles.get(phase) ?? 0) + cycles);
  }
}
