import { formatBits, formatList } from '../../../language/format.js';
import type { Access, Keep, Phase, SharedBlock, SharedFor, StagedMapping } from '../../../language/model/design.js';
import type { Diagnostic, SourceRange } from '../../../language/model/source.js';
import { stagesIn } from '../../../language/model/stages.js';
import { stridesOf, subscriptsKey, tellsApart, usesIndex } from '../../../language/model/workload.js';
import { Nest, type KeptTile, type Level } from '../nest.js';
import { sum } from '../totals.js';
import type { StagedCounts } from './counts.js';
import { looseOverlapOf } from './overlap.js';

/** A part of what one instance of a memory holds. */
interface Room {
  name: string;
  bits: number;
  copies?: number;
  source: SourceRange;
}

/** A tile as one stage has it. */
interface StageTile {
  nest: Nest;
  keep: KeptTile;
  bits: number;
}

const totalOf = (rooms: Room[]): number => sum(rooms.map(({ bits, copies = 1 }) => bits * copies));

/** What the stages of a mapping hold in one memory. */
export class Space {
  constructor(
    private readonly mapping: StagedMapping,
    private readonly counts: StagedCounts,
    private readonly memory: number,
  ) {}

  peakBits(): number {
    return totalOf(this.fullest(this.mapping.body, 0));
  }

  /** The room for one tile of a keep that stands around these stages. */
  sharedTileBits(stages: number[], tensor: number): number {
    const tiles = this.sharedTiles(stages, tensor);
    const isOneTile = tiles.some(({ nest }) => nest.isOutput(tensor) || coversAll(nest, tensor));
    if (isOneTile) return Math.max(...tiles.map(({ bits }) => bits));
    const parts = new Map(tiles.map(({ nest, bits }) => [subscriptsKey(nest.mapping.workload, tensor), bits]));
    return sum([...parts.values()]);
  }

  capacityError(): Diagnostic | undefined {
    const { name, sizeBits } = this.mapping.architecture.memories[this.memory];
    const rooms = this.fullest(this.mapping.body, 0).filter(({ bits }) => bits > 0);
    const peakBits = totalOf(rooms);
    if (sizeBits === undefined || peakBits <= sizeBits) return undefined;
    const parts = rooms.map(({ name, bits, copies = 1 }) => {
      return `${name} (${copies > 1 ? `${copies} x ` : ''}${formatBits(bits)})`;
    });
    const need = `${formatList(parts)} ${parts.length > 1 ? 'need' : 'needs'} ${formatBits(peakBits)}`;
    const excess = formatBits(peakBits) === formatBits(sizeBits) ? `, ${formatBits(peakBits - sizeBits)} more` : '';
    const message = `${name} holds ${formatBits(sizeBits)}, but ${need}${excess}`;
    const { source } = rooms.find((_, place) => totalOf(rooms.slice(0, place + 1)) > sizeBits) ?? rooms[0];
    return { severity: 'error', code: 'capacity', message, source };
  }

  /** What is held when the block, `depth` shared loops down, holds most. */
  private fullest(block: SharedBlock, depth: number, loop?: SharedFor): Room[] {
    const left = block.phases.map((phase) => this.leftBehind(phase, depth));
    const moments = block.phases.map((phase, place) => {
      const own =
        phase.kind === 'for'
          ? this.fullest(phase.body, depth + phase.cuts.length, phase)
          : stagesIn(phase).flatMap((stage) => this.peakOf(stage));
      return left.with(place, own).flat();
    });
    const shared = this.sharedRooms(block).map(({ room, tiles }) => ({
      ...room,
      copies: loop && tiles.length > 1 ? tilesInFlight(loop, depth, tiles[0]) : 1,
    }));
    return [
      ...shared,
      ...this.sharedTables(block),
      ...moments.reduce((most, rooms) => (totalOf(rooms) > totalOf(most) ? rooms : most)),
    ];
  }

  /** The tiles of a phase that the next piece of one of the `depth` loops around it may use without a new fill. */
  private leftBehind(phase: Phase, depth: number): Room[] {
    if (phase.kind === 'for') {
      const staying = this.sharedRooms(phase.body).filter(({ tiles }) => mayOutlast(tiles[0], depth));
      const inner = phase.body.phases.flatMap((each) => this.leftBehind(each, depth));
      const tables = this.comesBack(stagesIn(phase)[0], depth) ? this.sharedTables(phase.body) : [];
      return [...staying.map(({ room }) => room), ...tables, ...inner];
    }
    return stagesIn(phase).flatMap((stage) => {
      const own = this.tilesOf(stage).filter((tile) => !tile.keep.statement.isShared);
      const staying = own.map((tile) => (mayOutlast(tile, depth) ? tile.bits : 0));
      const tables = this.comesBack(stage, depth) ? own.map(({ keep }) => keep.format.tableBits ?? 0) : [];
      const bits = sum([...staying, ...tables]);
      const name = `what stage ${this.mapping.stages[stage].name} reuses later`;
      return this.peakOf(stage).map((peak) => ({ ...peak, name, bits: Math.min(peak.bits, bits) }));
    });
  }

  /** Whether the outermost `depth` loops repeat the stage. A table is filled only once, so it then has to stay. */
  private comesBack(stage: number, depth: number): boolean {
    return Nest.of(this.mapping.stages[stage].mapping).mostPiecesBetween(0, depth) > 1;
  }

  /** One for all stages, and for all tiles in flight. */
  private sharedTables({ keeps }: SharedBlock): Room[] {
    const { tensors } = this.mapping.workload;
    const tablesOf = ({ tiles, source }: Keep): Room[] =>
      tiles.map(({ tensor, format }) => ({
        name: `the table of ${tensors[tensor].name}`,
        bits: format.tableBits ?? 0,
        source,
      }));
    return keeps.filter(({ memory }) => memory === this.memory).flatMap(tablesOf);
  }

  private peakOf(stage: number): Room[] {
    const own = this.tilesOf(stage).find(({ keep }) => !keep.statement.isShared);
    const bits = this.counts.stages[stage].memories[this.memory].peakBits;
    return own ? [{ name: `stage ${this.mapping.stages[stage].name}`, bits, source: own.keep.statement.source }] : [];
  }

  private sharedRooms({ keeps, phases }: SharedBlock): { room: Room; tiles: StageTile[] }[] {
    const stages = phases.flatMap(stagesIn);
    const roomsOf = ({ tiles, source }: Keep): { room: Room; tiles: StageTile[] }[] =>
      tiles.map(({ tensor }) => ({
        room: { name: this.mapping.workload.tensors[tensor].name, bits: this.sharedTileBits(stages, tensor), source },
        tiles: this.sharedTiles(stages, tensor),
      }));
    return keeps.filter(({ memory }) => memory === this.memory).flatMap(roomsOf);
  }

  private sharedTiles(stages: number[], tensor: number): StageTile[] {
    return stages.flatMap((stage) => this.tilesOf(stage)).filter(({ keep }) => keep.tensor === tensor);
  }

  private tilesOf(stage: number): StageTile[] {
    const nest = Nest.of(this.mapping.stages[stage].mapping);
    const { keeps } = this.counts.stages[stage];
    const tiles = nest.keeps.map((keep, place) => ({ nest, keep, bits: keeps[place].largestTileBits }));
    return tiles.filter(({ keep }) => keep.memory === this.memory);
  }
}

/** Under slack, stages that share a tile may each be in another piece of the loop. */
function tilesInFlight(loop: SharedFor, depth: number, { nest, keep }: StageTile): number {
  const [output, ...factors] = nest.accessesOf(keep.tensor);
  const changes = loop.cuts.some(({ index }) => usesIndex({ output, factors }, index));
  const pieces = nest.mostPiecesBetween(depth - loop.cuts.length, depth);
  return changes ? Math.min(pieces, 1 + (looseOverlapOf(loop)?.slack ?? 0)) : 1;
}

/** Whether the last tile in one piece of the outermost `depth` loops may overlap the first tile in the next piece. */
function mayOutlast({ nest, keep }: StageTile, depth: number): boolean {
  if (keep.statement.buffers !== undefined) return false;
  const [access, ...others] = nest.accessesOf(keep.tensor);
  const separates = ({ end, cuts }: Level): boolean =>
    end.kind === 'for' &&
    others.length === 0 &&
    access.subscripts.some((subscript) => tellsApart(subscript, cuts[0].index, nest.mapping.workload.indices));
  const above = nest.levels.slice(0, keep.depth);
  const statements = nest.levels.flatMap((level) => level.statements);
  const mayBeMissed = statements.slice(0, statements.indexOf(keep.statement)).some((one) => 'tensors' in one);
  // A loop further in that starts over leaves its last piece for its first.
  const startsOver = (level: Level): boolean =>
    !mayBeMissed && separates(level) && level.extents[level.cuts[0].index].every((size) => size > level.cuts[0].step);
  return above
    .slice(0, depth)
    .some(
      (level) => nest.mostPieces(level.depth) > 1 && !separates(level) && !above.slice(level.depth).some(startsOver),
    );
}

/** Whether the stage is sure to touch every element of the tensor. */
function coversAll(nest: Nest, tensor: number): boolean {
  const { indices, tensors } = nest.mapping.workload;
  const covers = ({ subscripts }: Access): boolean => {
    const used = subscripts.flatMap(({ terms }) => terms.map(({ index }) => index));
    return (
      new Set(used).size === used.length &&
      subscripts.every((subscript, rank) => {
        const reaches = subscript.terms.map(({ index, coefficient }) => coefficient * (indices[index].size - 1));
        const lowest = subscript.offset + sum(reaches.filter((reach) => reach < 0));
        const highest = subscript.offset + sum(reaches.filter((reach) => reach > 0));
        const hasHoles = stridesOf(subscript, indices).some(({ stride, span }) => stride > span + 1);
        return !hasHoles && lowest <= 0 && highest >= tensors[tensor].shape[rank] - 1;
      })
    );
  };
  return nest.accessesOf(tensor).some(covers);
}
