import type { ElementSet } from '../../formats/format.js';
import { parentAdds } from '../../sharing.js';
import type { Store } from '../../store.js';
import { product } from '../../tensors/tensor.js';
import { positionsInRuns, runsOfPositions } from '../tiles/runs.js';
import type { Tile } from '../tiles/tile.js';
import { isAligned } from './aligned.js';
import { shareKey, type Action, type Member, type Point } from './cohort-walk.js';
import type { Links } from './links.js';
import { positionsFor, type Positions } from './position-set.js';
import { planTouched, touchesAll } from './touched.js';

/**
 * The time that a cell spends in one instance of a memory. A cell is a whole tile where tiles never overlap, and
 * otherwise one element.
 */
interface Stay {
  /** The stay in the parent that this one lies within. It ends with that one. */
  within?: Stay;
  /** It came without a partial sum, so the first update of each part of it needs no read. */
  isFresh: boolean;
  /** The parts that have had that update: cells of the child, or elements. */
  started?: Positions;
}

/** What one instance holds: its cells, rising, and their stays. */
interface Holding {
  cells: number[];
  stays: Stay[];
}

const NOTHING: Holding = { cells: [-1], stays: [] };

/**
 * Follows the output through its memories, and takes back from the last one the reads that the first updates of
 * fresh sums do not need: the traffic of `run` counts one for every update.
 */
export function outputActions(links: Links, stores: readonly Store[]): Action[] {
  const { context } = links;
  const { tensor } = stores[0].keep;
  const aligned = isAligned(context, tensor);
  const holdings = stores.map(({ instances }) => Array<Holding | undefined>(instances).fill(undefined));
  const topStays = Array.from({ length: stores[0].instances }, (): Stay => ({ isFresh: true }));
  const points: Point[] = [];
  for (const store of stores) points.push(links.outermostPointOf(store, points.at(-1)?.depth ?? 0));

  const stayOf = (place: number, member: Member, cell: number): Stay => {
    const instance = links.instanceOf(stores[place], member);
    const holding = holdings[place][instance];
    if (!holding) return topStays[instance];
    return holding.stays[aligned ? 0 : search(holding.cells, cell)];
  };
  const largestTiles = stores.map(({ depth }) =>
    product(context.nest.indicesOf(tensor).map((index) => context.nest.longest(depth, index))),
  );
  const startsFromZero = (place: number, stay: Stay, part: number): boolean =>
    stay.isFresh && (stay.started ??= positionsFor(largestTiles[place])).add(part);

  const keepAction = (place: number): Action => {
    const [parent, child] = [stores[place - 1], stores[place]];
    const tiles = context.tiles(tensor);
    const sharing = links.sharing(parent, child.depth);
    const adds = parentAdds(context.nest, parent.depth, child.depth);
    const askedByKey = new Map<number, Set<number>>();
    const setOf = (tile: Tile, cells: number[]): ElementSet =>
      aligned && cells.length > 0 ? tile : tiles.partOf(tile, runsOfPositions(cells));
    return {
      ...points[place],
      run(members, { weight }) {
        const shares = sharing.length > 0 && members.length > 1;
        if (shares) askedByKey.clear();
        for (const member of members) {
          const instance = links.instanceOf(child, member);
          const tile = tiles.at(member.box);
          const old = holdings[place][instance] ?? NOTHING;
          if (aligned && old.cells[0] === tile.key && old.stays[0].within === stayOf(place - 1, member, 0)) continue;
          const cells = tile.size === 0 ? [] : aligned ? [tile.key] : positionsInRuns(tile.runs);
          const key = shareKey(member.unit, sharing);
          if (shares && !askedByKey.has(key)) askedByKey.set(key, new Set());
          const others = shares ? askedByKey.get(key) : undefined;
          const entering: number[] = [];
          const asked: number[] = [];
          const begun: number[] = [];
          const stays = cells.map((cell): Stay => {
            const within = stayOf(place - 1, member, cell);
            const at = search(old.cells, cell);
            if (old.cells[at] === cell && old.stays[at].within === within) return old.stays[at];
            entering.push(cell);
            if (others?.has(cell)) return { within, isFresh: true };
            others?.add(cell);
            asked.push(cell);
            const isBegun = !startsFromZero(place - 1, within, cell);
            if (isBegun) begun.push(cell);
            return { within, isFresh: adds || !isBegun };
          });
          holdings[place][instance] = { cells, stays };
          if (entering.length === 0) continue;
          const above = links.instanceOf(parent, member);
          child.transfer('drains', instance, setOf(tile, entering), weight);
          if (asked.length > 0) parent.transfer('updates', above, setOf(tile, asked), weight);
          if (begun.length > 0) parent.transfer('reads', above, setOf(tile, begun), weight);
          if (begun.length > 0 && !adds) child.transfer('fills', instance, setOf(tile, begun), weight);
        }
      },
    };
  };

  const startAction = (): Action => {
    const place = stores.length - 1;
    const store = stores[place];
    const tiles = context.tiles(tensor);
    const findTouched = touchesAll(links, store) ? undefined : planTouched(links, points[place].depth);
    const { needs, bitsAt } = store.encoding;
    const seesZeros = needs !== 'shape';
    return {
      ...points[place],
      run(members, { weight }) {
        for (const member of members) {
          const tile = tiles.at(member.box);
          if (tile.size === 0) continue;
          // No tile of a first keep comes twice.
          const whole: Stay | undefined =
            place === 0 ? { isFresh: true } : aligned ? stayOf(place, member, tile.key) : undefined;
          if (whole && (!whole.isFresh || whole.started?.size === tile.size)) continue;
          const instance = links.instanceOf(store, member);
          let elements = 0;
          let nonZeros = 0;
          const mark = (position: number): void => {
            if (!startsFromZero(place, whole ?? stayOf(place, member, position), position)) return;
            const isNonZero = seesZeros && tiles.mask.has(position);
            if (bitsAt) return store.accessAt('reads', instance, position, isNonZero, -weight);
            elements++;
            if (isNonZero) nonZeros++;
          };
          if (findTouched) findTouched(member.box, mark);
          else if (!whole || bitsAt) positionsInRuns(tile.runs).forEach(mark);
          else {
            [elements, nonZeros] = [tile.size, seesZeros ? tile.nonZeros : 0];
            whole.isFresh = false;
          }
          store.access('reads', instance, -elements * weight, -nonZeros * weight);
        }
      },
    };
  };

  return [...stores.slice(1).map((_, place) => keepAction(place + 1)), startAction()];
}

/** The place of the first value that is at least `value`. */
function search(values: readonly number[], value: number): number {
  let low = 0;
  for (let high = values.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
