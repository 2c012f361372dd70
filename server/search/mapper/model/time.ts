import type { Parallel, TimeLeaf, VisitFormula } from '../../../../language/model/design.js';
import { evaluateFormula } from '../../../../language/model/formula.js';
import { readsValues } from '../../../simulator/visit-formulas.js';
import type { Candidate, Space } from '../space.js';
import type { Facts } from './facts.js';
import { bitOf, type Shape } from './shape.js';

/** What the model takes the zeros to be like. It cannot know, so the search tries several. */
export interface Outlook {
  /** 1 if they fall at random, 0 if every tile has the same share. */
  scatter: number;
  /** The standard deviation of a row's density over its mean. */
  skew: number;
}

const fixedPolicies = ['blocks', 'cyclic', 'pack'];

/** The expected time of a nest, and how often its statements are reached. */
export class TimeModel {
  /** By tile: the share of its visits that no test stops. */
  readonly happens: Float64Array;
  /** By tensor: the share of all products at which a test in the block of `run` reads it. */
  readonly tested: Float64Array;
  /** The share of all products that are executed. */
  executed = 1;
  usesEnergy = 0;

  /** By depth: the share of visits that no `skip` has cut by the end of that block. */
  private readonly unskipped: Float64Array;
  private readonly chances: { unskipped: Float64Array; live: Float64Array };
  private readonly known = new Map<VisitFormula, boolean>();

  constructor(
    private readonly space: Space,
    private readonly facts: Facts,
    private readonly shape: Shape,
    private readonly outlook: Outlook,
  ) {
    const { length } = space.mapping.workload.tensors;
    this.happens = new Float64Array(space.tiles.length);
    this.tested = new Float64Array(length);
    this.unskipped = new Float64Array(space.blocks.length);
    this.chances = { unskipped: new Float64Array(length), live: new Float64Array(length) };
  }

  cycles(candidate: Candidate): number {
    this.followTests();
    const { blocks } = this.space;
    let time = 1;
    for (let depth = blocks.length - 1; depth >= 0; depth--) {
      const { end, statements } = blocks[depth];
      if (end.kind === 'for') time *= this.shape.turns[depth];
      if (end.kind === 'parallel') time = this.parallelTime(end, depth, this.policyOf(candidate, depth), time);
      time *= this.passing(depth);
      for (const statement of statements) {
        if (statement.kind === 'takes') time = Math.max(time, this.valueOf(statement.time, depth, time));
      }
    }
    return time;
  }

  policyOf({ policies }: Candidate, loop: number): string {
    const option = this.space.mapping.holes.loops[loop].policies?.[policies[loop]].value;
    return (option ?? (this.space.loops[loop] as Parallel)).policy.name;
  }

  private followTests(): void {
    const { blocks, mapping } = this.space;
    const { unskipped, live } = this.chances;
    unskipped.fill(1);
    live.fill(1);
    this.tested.fill(0);
    this.usesEnergy = 0;
    let [tile, runs, timed] = [0, 1, 1];
    for (let depth = 0; depth < blocks.length; depth++) {
      for (const statement of blocks[depth].statements) {
        if (statement.kind === 'keep') this.happens.fill(runs, tile, (tile += statement.tiles.length));
        else if (statement.kind === 'use') {
          const times = this.shape.visits(depth) * runs * this.valueOf(statement.times, depth, 1);
          this.usesEnergy += times * mapping.architecture.units[statement.unit].energyPj;
        } else if (statement.kind !== 'takes') {
          if (depth === blocks.length - 1) for (const tensor of statement.tensors) this.tested[tensor] ||= runs;
          for (const tensor of statement.tensors) {
            const { density, elements } = this.tileOf(tensor, depth);
            // A tile that passes a test further in has passed those around it.
            const chance = Math.max(1e-12, 1 - (1 - density) ** elements);
            runs *= chance / live[tensor];
            live[tensor] = chance;
            if (statement.kind === 'gate') continue;
            timed *= chance / unskipped[tensor];
            unskipped[tensor] = chance;
          }
        }
      }
      this.unskipped[depth] = timed;
    }
    this.executed = runs;
  }

  private passing(depth: number): number {
    return this.unskipped[depth] / (depth > 0 ? this.unskipped[depth - 1] : 1);
  }

  private parallelTime({ systolic, axes }: Parallel, loop: number, policy: string, itemTime: number): number {
    const { shape, space } = this;
    const turns = shape.turns[loop];
    let time = turns * itemTime;
    const drifting = this.facts.drifting[loop + 1];
    if (shape.divided[loop] & drifting) {
      const share = this.unskipped[space.loops.length] / this.unskipped[loop];
      let [points, rows] = [turns, turns];
      for (let index = 0; index < space.sizes.length; index++) {
        if (drifting & bitOf(index)) points *= shape.mean[loop + 1][index];
        if (drifting & shape.divided[loop] & bitOf(index)) rows *= shape.mean[loop + 1][index];
      }
      const { scatter, skew } = this.outlook;
      const variance = (scatter * (1 - share)) / (share * points) + skew ** 2 / rows;
      const evenedOut = fixedPolicies.includes(policy) ? 1 : turns;
      const busy = Math.min(shape.items[loop], space.pes[loop]);
      const unpacked = time * Math.min(1 / share, 1 + 0.8 * Math.sqrt((2 * Math.log(busy) * variance) / evenedOut));
      const kept = this.passing(loop + 1);
      time = policy === 'pack' && kept < 0.9 ? Math.min(unpacked, time + (0.5 * itemTime) / kept) : unpacked;
    }
    if (!systolic) return time;
    const sizes = axes.map((axis) => space.mapping.architecture.axes[axis].size);
    return sizes.reduce((sum, size) => sum + systolic.hop * (size - 1), time + systolic.preload * sizes[0]);
  }

  private tileOf(tensor: number, depth: number): { density: number; elements: number } {
    const facts = this.facts.tensors.get(tensor);
    const elements = facts?.footprints[0].elements(this.shape.mean[depth]) ?? 1;
    return { density: facts && !facts.isOutput ? facts.density : 1, elements };
  }

  /** A formula that reads values counts as 1. */
  private valueOf(formula: VisitFormula, depth: number, body: number): number {
    if (!this.known.has(formula)) this.known.set(formula, !readsValues(formula));
    if (!this.known.get(formula)) return 1;
    const value = evaluateFormula(formula, (leaf: TimeLeaf) => {
      if (leaf.kind !== 'nnz') return leaf.kind === 'body' ? body : this.shape.mean[depth][leaf.index];
      const { density, elements } = this.tileOf(leaf.tensor, depth);
      return density * elements;
    });
    return Number.isFinite(value) ? Math.max(0, value) : 1;
  }
}
