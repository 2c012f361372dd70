import type {
  Access,
  Block,
  Cut,
  Keep,
  Loop,
  Mapping,
  Parallel,
  Run,
  Statement,
  Takes,
  Use,
} from '../../language/model/design.js';
import { product } from './tensors/tensor.js';

/** A block and the loop that ends it. `for a, b` makes two levels, of which the second has no statements. */
export interface Level {
  depth: number;
  statements: Statement[];
  takes?: Takes;
  /** The block's `keep` whose transfers are timed. */
  buffered?: Keep;
  /** Whether the block can take longer than its loop. */
  addsTime: boolean;
  end: Loop | Run;
  /** None at `run`, and one in a `for`. */
  cuts: Cut[];
  /** Whether this is a later index of the `for` above. */
  continues: boolean;
  /** PEs that the loop deals to; 1 unless it is a `parallel`. */
  pes: number;
  /** Units that work on one visit of this block. */
  units: number;
  /** The lengths that each index's range can have here, longest first. */
  extents: number[][];
}

export type ParallelLevel = Level & { end: Parallel };

/** One tensor of one `keep`. */
export interface KeptTile {
  statement: Keep;
  depth: number;
  memory: number;
  tensor: number;
  format: Keep['tiles'][number]['format'];
}

/** What a tile of so many bits takes of its memory, with its buffers and its format's table. */
export function roomOf({ statement, format }: KeptTile, bits: number): number {
  return bits * (statement.buffers ?? 1) + (format.tableBits ?? 0);
}

/** The same within one nest: the room of a keep around stages is counted apart. */
export function spaceOf(keep: KeptTile, bits: number): number {
  return keep.statement.isShared ? 0 : roomOf(keep, bits);
}

const nests = new WeakMap<Mapping, Nest>();

/** A mapping's loops as a list, with what follows from their text alone. */
export class Nest {
  readonly levels: Level[] = [];
  readonly sizes: number[];
  readonly keeps: KeptTile[] = [];
  readonly uses: { statement: Use; depth: number }[] = [];
  readonly run: Run;
  /** The depth of the block that holds `run`. */
  readonly runDepth: number;

  private constructor(readonly mapping: Mapping) {
    this.sizes = mapping.workload.indices.map((index) => index.size);
    this.run = this.addLevels(
      mapping.body,
      this.sizes.map((size) => [size]),
    );
    this.runDepth = this.levels.length - 1;
    for (const level of this.levels) level.units = product(this.levels.slice(level.depth).map(({ pes }) => pes));
  }

  static of(mapping: Mapping): Nest {
    const nest = nests.get(mapping) ?? new Nest(mapping);
    nests.set(mapping, nest);
    return nest;
  }

  /** The `parallel` loops that lie between a block at depth `from` and one at depth `to`. */
  parallels(from: number, to: number): ParallelLevel[] {
    return this.levels.slice(from, to).filter(isParallel);
  }

  accessesOf(tensor: number): Access[] {
    const { output, factors } = this.mapping.workload;
    return [output, ...factors].filter((access) => access.tensor === tensor);
  }

  /** The indices that stand in the tensor's subscripts. */
  indicesOf(tensor: number): number[] {
    const terms = this.accessesOf(tensor).flatMap((access) => access.subscripts.flatMap(({ terms }) => terms));
    return [...new Set(terms.map(({ index }) => index))].sort((a, b) => a - b);
  }

  isOutput(tensor: number): boolean {
    return tensor === this.mapping.workload.output.tensor;
  }

  /** A tensor's keeps, outermost first: each serves the next. */
  keepsOf(tensor: number): KeptTile[] {
    return this.keeps.filter((keep) => keep.tensor === tensor);
  }

  longest(depth: number, index: number): number {
    return this.levels[depth].extents[index][0];
  }

  /** The most pieces that one visit of the loop at `depth` can have. */
  mostPieces(depth: number): number {
    return product(this.levels[depth].cuts.map(({ index, step }) => Math.ceil(this.longest(depth, index) / step)));
  }

  /** The same for all loops from depth `from` up to `to` together. */
  mostPiecesBetween(from: number, to: number): number {
    return product(this.levels.slice(from, to).map(({ depth }) => this.mostPieces(depth)));
  }

  /** Whether any loop from depth `from` up to `to` divides the index. */
  divides(index: number, from: number, to: number): boolean {
    return from < to && this.longest(to, index) < this.longest(from, index);
  }

  /** Whether the pieces of any one visit of the loop at `depth` all have the same shape. */
  isEven(depth: number): boolean {
    const { cuts, extents } = this.levels[depth];
    return cuts.every(({ index, step }) => extents[index].every((extent) => extent < step || extent % step === 0));
  }

  hasBandwidth(memory: number): boolean {
    const { bandwidth, readBandwidth, writeBandwidth } = this.mapping.architecture.memories[memory];
    return (bandwidth ?? readBandwidth ?? writeBandwidth) !== undefined;
  }

  /** Whether instances of the memory must be told apart: its busiest one may bound the run. */
  countsInstances(memory: number): boolean {
    const keep = this.keeps.find((candidate) => candidate.memory === memory);
    return keep !== undefined && this.hasBandwidth(memory) && this.levels[keep.depth].units < this.levels[0].units;
  }

  private addLevels(block: Block, extents: number[][]): Run {
    const { statements, end } = block;
    for (const statement of statements) {
      if (statement.kind === 'use') this.uses.push({ statement, depth: this.levels.length });
      if (statement.kind !== 'keep') continue;
      const place = { statement, depth: this.levels.length, memory: statement.memory };
      this.keeps.push(...statement.tiles.map((tile) => ({ ...place, ...tile })));
    }
    const groups = end.kind === 'run' ? [[]] : end.kind === 'for' ? end.cuts.map((cut) => [cut]) : [end.cuts];
    const axes = end.kind === 'parallel' ? end.axes : [];
    for (const [place, cuts] of groups.entries()) {
      const own = place === 0 ? statements : [];
      const takes = own.find((statement) => statement.kind === 'takes');
      const buffered = own.filter((statement) => statement.kind === 'keep').find(({ buffers }) => buffers);
      this.levels.push({
        depth: this.levels.length,
        statements: own,
        takes,
        buffered,
        addsTime: takes !== undefined || buffered !== undefined,
        end,
        cuts,
        continues: place > 0,
        pes: product(axes.map((axis) => this.mapping.architecture.axes[axis].size)),
        units: 1,
        extents,
      });
      extents = extents.map((lengths, index) => {
        const cut = cuts.find((candidate) => candidate.index === index);
        return cut ? pieceLengths(lengths, cut.step) : lengths;
      });
    }
    return end.kind === 'run' ? end : this.addLevels(end.body, extents);
  }
}

export function isParallel(level: Level): level is ParallelLevel {
  return level.end.kind === 'parallel';
}

/** If the loop at `depth` is a `for`, the block that is written in its braces. */
function bodyOfFor(levels: readonly Level[], depth: number): Level | undefined {
  if (levels[depth].end.kind !== 'for') return undefined;
  let below = depth + 1;
  while (levels[below].continues) below++;
  return levels[below];
}

/** If the `for` that starts at `depth` ends in a `parallel` with `slack`, that parallel. */
export function slackBelow(levels: readonly Level[], depth: number): ParallelLevel | undefined {
  const level = bodyOfFor(levels, depth);
  return level && isParallel(level) && level.end.slack !== undefined ? level : undefined;
}

/** Whether the block's transfers overlap other pieces of the `for` around it. */
export function isPipelined({ buffered }: Level): boolean {
  return (buffered?.buffers ?? 1) > 1;
}

/** If the body of the `for` that starts at `depth` is pipelined, that block. */
export function pipelineBelow(levels: readonly Level[], depth: number): Level | undefined {
  const level = bodyOfFor(levels, depth);
  return level && isPipelined(level) ? level : undefined;
}

/** Whether the pieces of the `for` at `depth` overlap in time, so that their times do not simply add. */
export function piecesOverlap(levels: readonly Level[], depth: number): boolean {
  return (slackBelow(levels, depth) ?? pipelineBelow(levels, depth)) !== undefined;
}

/** Whether the loop's time follows from its items' times by its policy alone. */
export function dealsPlainly({ end }: Level): boolean {
  return end.kind !== 'parallel' || (end.estimate ?? end.reach ?? end.systolic) === undefined;
}

function pieceLengths(lengths: number[], step: number): number[] {
  const pieces = lengths.flatMap((length) => [Math.min(length, step), length % step]);
  return [...new Set(pieces)].filter((length) => length > 0).sort((a, b) => b - a);
}
