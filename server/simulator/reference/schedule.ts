import type { Statement } from '../../../language/model/design.js';
import { emptyCounts, type Counts } from '../counts.js';
import { isParallel, isPipelined, pipelineBelow, slackBelow } from '../nest.js';
import type { Level, Nest, ParallelLevel } from '../nest.js';
import { policyOf } from '../policies/index.js';
import type { Task } from '../policies/policy.js';
import { reachOf } from '../policies/reach.js';
import { openStores, type Store } from '../store.js';
import { startDelay } from '../systolic.js';
import type { Tensor } from '../tensors/tensor.js';
import { sum } from '../totals.js';
import { timeTransfer, type Transfer } from '../transfers.js';
import { timeEstimated, timesUsed, timeTaken } from '../visit-formulas.js';
import { bufferedTime, type BufferedPiece } from './buffers.js';
import { valueIn } from './formulas.js';
import { piecesOf, setOf, tileOf, touched, type Ranges } from './tiles.js';

/** One visit of a block that is not gated from outside. */
export interface Visit {
  depth: number;
  ranges: Ranges;
  /** The statements that happen: up to the test, if any, that skips or gates the rest. */
  reached: Statement[];
  executes: boolean;
  /** For each loop above: the iteration or the place in the PE's list, and the PE. */
  places: number[];
  pes: number[];
  /** The depth of the outermost `pack` that dropped it. */
  droppedAt?: number;
}

interface Outcome {
  time: number;
  visits: Visit[];
  /** The transfers that the loop around has yet to time: a pipelined block's own, or those of its pieces. */
  pieces?: BufferedPiece[];
}

/** The definition of time, products and slots: visits every iteration. */
export class ReferenceSchedule {
  private readonly gates: Statement[];
  private readonly stores: Store[];

  constructor(
    private readonly nest: Nest,
    private readonly tensors: readonly Tensor[],
    private readonly counts: Counts,
  ) {
    this.gates = nest.levels.flatMap(({ statements }) => statements.filter(({ kind }) => kind === 'gate'));
    this.stores = openStores(nest, tensors, emptyCounts(nest));
  }

  block(depth: number, ranges: Ranges, outerGate?: Statement): Outcome {
    const level = this.nest.levels[depth];
    const { takes, units } = level;
    const { visits, gate, skipped } = this.enter(depth, ranges, outerGate);
    const body: Outcome = skipped ? { time: 0, visits: [] } : this.end(depth, ranges, gate);
    const value = takes && valueIn(this.nest, this.tensors, takes.time, ranges, body.time);
    const time = takes ? timeTaken(takes, value ?? NaN, body.time) : body.time;
    this.counts.levels[depth].overhead += (time - body.time) * units;
    const outcome = { time, visits: visits.concat(body.visits), pieces: body.pieces };
    if (!level.buffered) return outcome;
    const pieces = [{ time, transfer: this.transfer(level, ranges) }];
    return isPipelined(level) ? { ...outcome, pieces } : { ...outcome, time: this.buffer(level, pieces) };
  }

  private transfer({ statements, buffered }: Level, ranges: Ranges): Transfer | undefined {
    const before = statements.slice(0, buffered && statements.indexOf(buffered));
    const isSkipped = before.some((test) => test.kind === 'skip' && test.tensors.some((t) => this.isZero(t, ranges)));
    if (!buffered || isSkipped) return undefined;
    const { nest, tensors, stores } = this;
    return timeTransfer(nest, stores, buffered, (tensor) => setOf(tensors[tensor], tileOf(nest, tensor, ranges)));
  }

  private buffer({ depth, units, buffered }: Level, pieces: BufferedPiece[]): number {
    const time = bufferedTime(pieces, buffered?.buffers ?? 1);
    this.counts.levels[depth].transfer += (time - sum(pieces.map((piece) => piece.time))) * units;
    return time;
  }

  /** Applies the block's zero tests. */
  private enter(
    depth: number,
    ranges: Ranges,
    outerGate?: Statement,
  ): { visits: Visit[]; gate?: Statement; skipped: boolean } {
    const { statements, cuts } = this.nest.levels[depth];
    const stops = statements.filter(
      (test) => (test.kind === 'skip' || test.kind === 'gate') && test.tensors.some((t) => this.isZero(t, ranges)),
    );
    const skipped = stops.some(({ kind }) => kind === 'skip');
    const reached = stops.length > 0 ? statements.slice(0, statements.indexOf(stops[0]) + 1) : statements;
    if (!skipped) {
      this.counts.levels[depth].visits++;
      this.counts.levels[depth].pieces += piecesOf(ranges, cuts).length;
    }
    this.nest.uses.forEach(({ statement }, use) => {
      if (outerGate || !reached.includes(statement)) return;
      this.counts.uses[use] += timesUsed(statement, valueIn(this.nest, this.tensors, statement.times, ranges));
    });
    const visit = { depth, ranges, reached, executes: stops.length === 0, places: [], pes: [] };
    return { visits: outerGate ? [] : [visit], gate: outerGate ?? stops.at(0), skipped };
  }

  private end(depth: number, ranges: Ranges, gate?: Statement): Outcome {
    const level = this.nest.levels[depth];
    if (level.end.kind === 'run') return this.run(ranges, gate);
    if (isParallel(level)) return this.parallel(level, ranges, gate);
    const loose = slackBelow(this.nest.levels, depth);
    if (loose) return this.slack(depth, loose, ranges, gate);
    const iterations = piecesOf(ranges, level.cuts).map((piece) => this.block(depth + 1, piece, gate));
    const visits = iterations.flatMap((iteration, place) => placed(iteration.visits, place, 0));
    const pipelined = pipelineBelow(this.nest.levels, depth);
    if (!pipelined) return { time: sum(iterations.map(({ time }) => time)), visits };
    const pieces = iterations.flatMap((iteration) => iteration.pieces ?? []);
    return level.continues ? { time: 0, visits, pieces } : { time: this.buffer(pipelined, pieces), visits };
  }

  private run(point: Ranges, gate?: Statement): Outcome {
    const { output, factors } = this.nest.mapping.workload;
    const operands = factors.map((factor) => {
      const { shape, mask } = this.tensors[factor.tensor];
      return touched(factor, shape, point).some((position) => mask.has(position));
    });
    if (gate) this.counts.gated[this.gates.indexOf(gate)]++;
    else this.counts.executed++;
    if (!gate && operands.every(Boolean) && !this.isZero(output.tensor, point)) this.counts.effectual++;
    return { time: 1, visits: [] };
  }

  private parallel(level: ParallelLevel, ranges: Ranges, gate?: Statement): Outcome {
    const { lists, times, visits } = this.deal(level, ranges, gate);
    const places = [...Array(Math.max(...lists.map((list) => list.length))).keys()];
    // Between two barriers lies a wave in lock step, and otherwise the whole visit.
    const rounds = policyOf(level.end.policy).lockStep
      ? places.map((place) => lists.map((list) => list.slice(place, place + 1)))
      : [lists];
    const losses = this.counts.levels[level.depth];
    const units = level.units / level.pes;
    let time = 0;
    for (const round of rounds) {
      const loads = round.map((tasks) => sum(tasks.map(({ item, latency }) => times[item] + latency)));
      const longest = Math.max(...loads);
      round.forEach((tasks, pe) => {
        losses[tasks.length > 0 ? 'imbalance' : 'unfilled'] += (longest - loads[pe]) * units;
        losses.latency += sum(tasks.map(({ latency }) => latency)) * units;
      });
      time += longest;
    }
    const delay = time > 0 ? startDelay(this.nest, level, level.pes - 1) : 0;
    losses.latency += delay * level.units;
    return { time: time + delay, visits };
  }

  private deal(
    level: ParallelLevel,
    ranges: Ranges,
    gate?: Statement,
    skipped = false,
  ): { lists: Task[][]; times: number[]; visits: Visit[] } {
    const { depth, cuts, pes, end } = level;
    const items = piecesOf(ranges, cuts).map((piece) =>
      skipped ? { time: 0, visits: [] } : this.block(depth + 1, piece, gate),
    );
    const times = items.map(({ time }) => time);
    const estimates = piecesOf(ranges, cuts).map((piece, item) =>
      end.estimate ? timeEstimated(end, valueIn(this.nest, this.tensors, end.estimate, piece)) : times[item],
    );
    const lists = policyOf(end.policy).define(estimates, pes, end.policy.args, reachOf(level, this.tensors));
    const visits = items.flatMap(({ visits }, item) => {
      const pe = lists.findIndex((list) => list.some((task) => task.item === item));
      if (pe < 0) return placed(visits, -1 - item, 0).map((visit) => ({ ...visit, droppedAt: depth }));
      const place = lists[pe].findIndex((task) => task.item === item);
      return placed(visits, place, pe);
    });
    return { lists, times, visits };
  }

  private slack(depth: number, level: ParallelLevel, ranges: Ranges, outerGate?: Statement): Outcome {
    const losses = this.counts.levels[level.depth];
    const units = level.units / level.pes;
    const joins: number[] = [];
    let free = Array<number>(level.pes).fill(0);
    let filled: boolean[] = [];
    const descend = (at: number, piece: Ranges): Visit[] => {
      const { visits, gate, skipped } = at > depth ? this.enter(at, piece, outerGate) : { visits: [] as Visit[] };
      if (at < level.depth) {
        const pieces = piecesOf(piece, this.nest.levels[at].cuts);
        return visits.concat(pieces.flatMap((inner, place) => placed(descend(at + 1, inner), place, 0)));
      }
      const dealt = this.deal(level, piece, gate, skipped);
      const done = dealt.lists.map((list, pe) => free[pe] + sum(list.map(({ item }) => dealt.times[item])));
      joins.push(Math.max(...done));
      free = done.map((time) => Math.max(time, joins[joins.length - 1 - (level.end.slack ?? 0)] ?? 0));
      filled = dealt.lists.map((list) => list.length > 0);
      free.forEach((time, pe) => (losses[filled[pe] ? 'stall' : 'unfilled'] += (time - done[pe]) * units));
      return visits.concat(dealt.visits);
    };
    const visits = descend(depth, ranges);
    const time = joins[joins.length - 1];
    free.forEach((idleFrom, pe) => (losses[filled[pe] ? 'imbalance' : 'unfilled'] += (time - idleFrom) * units));
    return { time, visits };
  }

  private nonZeros(tensor: number, ranges: Ranges): number {
    return setOf(this.tensors[tensor], tileOf(this.nest, tensor, ranges)).nonZeros;
  }

  private isZero(tensor: number, ranges: Ranges): boolean {
    return (
      (this.nest.isOutput(tensor) ? tileOf(this.nest, tensor, ranges).length : this.nonZeros(tensor, ranges)) === 0
    );
  }
}

function placed(visits: Visit[], place: number, pe: number): Visit[] {
  return visits.map((visit) => ({ ...visit, places: [place, ...visit.places], pes: [pe, ...visit.pes] }));
}
