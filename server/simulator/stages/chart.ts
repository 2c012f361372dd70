import type { Cut, Overlap, Phase, SharedBlock, SharedFor, StagedMapping } from '../../../language/model/design.js';
import type { StageChart, StageSpan } from '../../../language/model/inspection.js';
import type { SourceRange } from '../../../language/model/source.js';
import { stagesIn } from '../../../language/model/stages.js';
import { boxOfExtents, cloneBox, extentsOf, pieceCount, selectPiece, type Box } from '../engine/box.js';
import type { SimulationOptions } from '../engine/context.js';
import type { Tensor } from '../tensors/tensor.js';
import { sum } from '../totals.js';
import { timeOfShape } from '../visit-formulas.js';
import { boundPhases } from './bandwidth.js';
import type { StagedCounts } from './counts.js';
import { looseOverlapOf, OverlapRun } from './overlap.js';
import { sharedDepths, StageClock } from './stage-clock.js';
import { stageResults } from './summary.js';

/** Pieces that take no time draw nothing, so there may be this many for each span. */
const PIECES_PER_SPAN = 64;

/** Lays the outermost phases end to end, each followed by its wait for bandwidth. Each gets about `mostSpans`. */
export function chartStages(
  mapping: StagedMapping,
  tensors: readonly Tensor[],
  counts: StagedCounts,
  mostSpans: number,
  options: SimulationOptions,
): StageChart {
  const { stages, body, architecture, workload } = mapping;
  const all = [...stages.keys()];
  const depths = sharedDepths(mapping);
  const clocks: StageClock[] = [];
  const timeOf = (stage: number, box: Box): number => {
    if (depths[stage] === 0) return counts.stages[stage].scheduleCycles;
    const clock = (clocks[stage] ??= new StageClock(stages[stage].mapping, depths[stage], tensors, options));
    clock.context.nest.sizes.forEach((size, index) => {
      if (size > 1) [clock.box.lo[index], clock.box.hi[index]] = [box.lo[index], box.hi[index]];
    });
    return clock.time();
  };

  const whole = new Drawing(mapping, timeOf, 0, Infinity);
  const starts: StageChart['starts'] = [];
  const bound = boundPhases(mapping, counts, stageResults(mapping, counts));
  for (const { phase, scheduleCycles, waitCycles, memoryCycles } of bound) {
    const [from, end] = [whole.now, whole.now + scheduleCycles];
    const drawing = new Drawing(mapping, timeOf, from, mostSpans);
    drawing.phase(phase, boxOfExtents(workload.indices.map(({ size }) => size)));
    if (phase.kind === 'for' && drawing.isCut) {
      const to = drawing.now;
      const spans = drawing.spans
        .filter(({ start }) => start < to)
        .map((one) => ({ ...one, end: Math.min(one.end, to) }));
      starts.push({ from, to, end, source: phase.source, spans });
      whole.hold(stagesIn(phase), scheduleCycles, 'loop', phase.source);
    } else whole.spans.push(...drawing.spans);
    whole.now = end;
    const slowest = architecture.memories.at(memoryCycles.indexOf(Math.max(...memoryCycles)));
    if (slowest) whole.hold(all, waitCycles, 'memory', slowest.source, [slowest.name]);
  }
  const overhead = counts.scheduleCycles - sum(bound.map(({ scheduleCycles }) => scheduleCycles));
  if (body.takes) whole.hold(all, overhead, 'overhead', body.takes.source);
  return { spans: whole.spans, starts };
}

/** Goes through phases piece by piece, until it has its fill of spans. */
class Drawing {
  readonly spans: StageSpan[] = [];
  /** Nothing after `now` is known. */
  isCut = false;
  private pieces = 0;

  constructor(
    private readonly mapping: StagedMapping,
    private readonly timeOf: (stage: number, box: Box) => number,
    public now: number,
    private readonly mostSpans: number,
  ) {}

  phase(phase: Phase, box: Box): void {
    if (phase.kind === 'stage') {
      const start = this.now;
      this.run(phase.stage, start, (this.now += this.timeOf(phase.stage, box)), box);
    } else if (phase.kind === 'overlap') this.overlap(phase, [box]);
    else this.loop(phase, box);
  }

  /** The units of the stages all spend so many cycles in one way. */
  hold(stages: number[], cycles: number, kind: StageSpan['kind'], source: SourceRange, names?: string[]): void {
    const own = stages.map((stage) => this.mapping.stages[stage]);
    for (const unit of new Set(own.map((stage) => stage.unit))) {
      const itsStages = own.flatMap((stage) => (stage.unit === unit ? [stage.name] : []));
      this.add(unit, { start: this.now, end: this.now + cycles, kind, names: names ?? itsStages, source });
    }
    this.now += cycles;
  }

  private loop(loop: SharedFor, box: Box): void {
    const pieces = this.piecesOf(box, loop.cuts);
    const loose = looseOverlapOf(loop);
    if (loose) this.overlap(loose, pieces);
    else for (const piece of pieces) this.block(loop.body, piece);
  }

  private block({ takes, phases }: SharedBlock, box: Box): void {
    const start = this.now;
    for (const phase of phases) if (!this.isCut) this.phase(phase, box);
    if (!takes || this.isCut) return;
    const body = this.now - start;
    this.hold(phases.flatMap(stagesIn), timeOfShape(takes, body, extentsOf(box)) - body, 'overhead', takes.source);
  }

  private overlap(overlap: Overlap, pieces: Iterable<Box>): void {
    const { stages } = this.mapping;
    const run = new OverlapRun(overlap, stages);
    const times = new Float64Array(stages.length);
    /** By unit: up to where it is drawn. */
    const drawn = new Map(overlap.stages.map((stage) => [stages[stage].unit, this.now]));
    const stallUntil = (unit: number, end: number): void =>
      this.add(unit, { start: drawn.get(unit) ?? end, end, kind: 'stall', names: [], source: overlap.source });
    for (const piece of pieces) {
      for (const stage of overlap.stages) times[stage] = this.timeOf(stage, piece);
      run.add(times);
      for (const stage of overlap.stages) {
        const end = this.now + run.done[stage];
        stallUntil(stages[stage].unit, end - times[stage]);
        this.run(stage, end - times[stage], end, piece);
        drawn.set(stages[stage].unit, end);
      }
    }
    this.now = this.isCut ? Math.min(...drawn.values()) : this.now + run.time;
    if (!this.isCut) for (const unit of drawn.keys()) stallUntil(unit, this.now);
  }

  private *piecesOf(box: Box, cuts: Cut[]): Generator<Box> {
    for (let item = 0; item < pieceCount(box, cuts); item++) {
      this.isCut ||= this.spans.length >= this.mostSpans || this.pieces++ >= PIECES_PER_SPAN * this.mostSpans;
      if (this.isCut) return;
      const piece = cloneBox(box);
      selectPiece(box, cuts, item, piece);
      yield piece;
    }
  }

  private run(stage: number, start: number, end: number, ranges: Box): void {
    const { name, unit, source } = this.mapping.stages[stage];
    this.add(unit, { start, end, kind: 'stage', names: [name], ranges, source });
  }

  private add(unit: number, span: Omit<StageSpan, 'unit'>): void {
    if (span.end > span.start) this.spans.push({ unit: this.mapping.architecture.units[unit].name, ...span });
  }
}
