import type { Block, Keep, Loop, VisitFormula } from '../../../language/model/design.js';
import { freeVariables } from '../../../language/model/formula.js';
import { blocksOf, keepsOf, loopsOf } from '../../../language/model/holes.js';
import type { OpenCut, OpenKeep, OpenMapping } from '../../../language/model/holes.js';

/** One way to fill the holes. */
export interface Candidate {
  /** By cut. An open step is at most the range that it cuts, and then that cut is not written. */
  steps: number[];
  /** The cuts as they are nested. Each stays in its loop. */
  order: number[];
  /** By loop, the place of its policy among the options. */
  policies: number[];
  /** By tile, the place of its format, or `BYPASSED`. */
  formats: number[];
}

export const BYPASSED = -1;

export interface SpaceCut extends OpenCut {
  loop: number;
  /** What the rules of the language leave of an open step: 1, or the whole range. */
  must?: 'finish' | 'stayWhole';
}

export type SpaceTile = OpenKeep['tiles'][number] & { keep: Keep; depth: number };

/** The candidates of an open mapping. Cuts and tiles are numbered in the order written. */
export class Space {
  readonly sizes: number[];
  readonly blocks: Block[];
  readonly loops: Loop[];
  readonly cuts: SpaceCut[];
  /** By index, outermost first. */
  readonly cutsOf: number[][];
  /** By loop, its first cut; and then the number of cuts. */
  readonly firstCut: number[] = [0];
  readonly tiles: SpaceTile[];
  /** By loop; 1 for a `for`. */
  readonly pes: number[];
  /** By loop. */
  readonly mostItems: number[];

  constructor(readonly mapping: OpenMapping) {
    const { workload, architecture, holes, body } = mapping;
    this.sizes = workload.indices.map(({ size }) => size);
    this.blocks = blocksOf(body);
    this.loops = loopsOf(mapping);
    this.cuts = holes.loops.flatMap(({ cuts }, loop) => cuts.map((cut) => ({ ...cut, loop })));
    this.cutsOf = this.sizes.map((_, index) => this.cuts.flatMap((cut, at) => (cut.index === index ? [at] : [])));
    for (const { cuts } of holes.loops) this.firstCut.push(this.firstCut[this.firstCut.length - 1] + cuts.length);
    this.tiles = keepsOf(mapping).flatMap((keep, place) => {
      const depth = this.blocks.findIndex(({ statements }) => statements.includes(keep));
      return holes.keeps[place].tiles.map((tile) => ({ ...tile, keep, depth }));
    });
    this.pes = this.loops.map((loop) =>
      loop.kind === 'for' ? 1 : loop.axes.reduce((count, axis) => count * architecture.axes[axis].size, 1),
    );
    this.mostItems = holes.loops.map(({ cuts }) => Math.min(...cuts.map(({ mostItems }) => mostItems)));
    this.applyRules();
  }

  /** Every step is as small as it may be, so it needs the least space. It is not yet settled. */
  smallest(): Candidate {
    return {
      steps: this.cuts.map(() => 1),
      order: this.cuts.map((_, cut) => cut),
      policies: this.loops.map(() => 0),
      formats: this.tiles.map(({ isOptional }) => (isOptional ? BYPASSED : 0)),
    };
  }

  /** Moves the steps to the nearest that are allowed. Gives a cut whose number of pieces is still not, if any. */
  settle({ steps }: Candidate): number | undefined {
    let broken: number | undefined;
    const items = this.loops.map(() => 1);
    for (let index = 0; index < this.sizes.length; index++) {
      let range = this.sizes[index];
      for (const cut of this.cutsOf[index]) {
        steps[cut] = nearestStep(this.cuts[cut], steps[cut], range);
        if (!allowsPieces(this.cuts[cut], steps[cut], range)) broken ??= cut;
        const { loop } = this.cuts[cut];
        if ((items[loop] *= Math.ceil(range / steps[cut])) > this.mostItems[loop]) broken ??= this.firstCut[loop];
        range = Math.min(range, steps[cut]);
      }
    }
    return broken;
  }

  /** By cut, the longest range that reaches it. */
  rangesOf({ steps }: Candidate): number[] {
    const reached = [...this.sizes];
    return this.cuts.map(({ index }, cut) => {
      const range = reached[index];
      reached[index] = Math.min(range, steps[cut]);
      return range;
    });
  }

  raggedCuts(candidate: Candidate): number {
    const { steps } = candidate;
    return this.rangesOf(candidate).filter((range, cut) => range > steps[cut] && range % steps[cut] !== 0).length;
  }

  /** By loop, the cuts that are written, outermost first. */
  writtenCuts(candidate: Candidate): number[][] {
    const ranges = this.rangesOf(candidate);
    return this.loops.map((_, loop) =>
      candidate.order
        .slice(this.firstCut[loop], this.firstCut[loop + 1])
        .filter((cut) => this.cuts[cut].fixed || candidate.steps[cut] < ranges[cut]),
    );
  }

  /** Equal for candidates that are written alike. */
  keyOf(candidate: Candidate): string {
    const loops = this.writtenCuts(candidate).map((cuts, loop) =>
      cuts.length > 0
        ? `${cuts.map((cut) => `${cut}/${candidate.steps[cut]}`).join()} ${candidate.policies[loop]}`
        : '',
    );
    return `${loops.join(';')}|${candidate.formats.join()}`;
  }

  private applyRules(): void {
    const { output } = this.mapping.workload;
    const selects = (index: number): boolean =>
      output.subscripts.some(({ terms }) => terms.length === 1 && terms[0].index === index);
    for (const { keep, tensor, depth } of this.tiles) {
      if (keep.buffers === undefined || tensor !== output.tensor) continue;
      for (const cut of this.cuts) if (cut.loop < depth && !cut.fixed && !selects(cut.index)) cut.must = 'stayWhole';
    }
    const finish = (index: number, depth: number): void => {
      const above = (this.cutsOf.at(index) ?? []).map((cut) => this.cuts[cut]).filter(({ loop }) => loop < depth);
      if (above.some(({ fixed, must }) => fixed?.value === 1 || must === 'finish')) return;
      const last = above.findLast(({ fixed, steps }) => !fixed && (steps?.[0] ?? 1) === 1);
      if (last) last.must = 'finish';
    };
    const read = (formula: VisitFormula | undefined, depth: number): void =>
      void (formula && freeVariables(formula).forEach((index) => finish(index, depth)));
    this.blocks.forEach(({ statements }, depth) => {
      for (const statement of statements) {
        if (statement.kind === 'takes') read(statement.time, depth);
        if (statement.kind === 'use') read(statement.times, depth);
      }
      const loop = this.loops.at(depth);
      if (loop?.kind === 'parallel') read(loop.estimate, depth + 1);
      this.mapping.holes.loops.at(depth)?.policies?.forEach(({ value }) => read(value.estimate, depth + 1));
    });
    this.sizes.forEach((_, index) => finish(index, this.loops.length));
  }
}

export function copyOf({ steps, order, policies, formats }: Candidate): Candidate {
  return { steps: steps.slice(), order: order.slice(), policies: policies.slice(), formats: formats.slice() };
}

export function nearestStep({ fixed, must, steps }: SpaceCut, wanted: number, range: number): number {
  if (fixed) return fixed.value;
  if (must) return must === 'finish' ? 1 : range;
  const step = Math.max(1, Math.min(range, Math.round(wanted)));
  if (!steps) return step;
  const distance = (other: number): number => Math.abs(Math.log(other / step));
  return steps.map((each) => Math.min(each, range)).reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

export function allowsPieces({ fewestPieces, mostPieces }: SpaceCut, step: number, range: number): boolean {
  const pieces = Math.ceil(range / step);
  return pieces >= fewestPieces && pieces <= mostPieces;
}
