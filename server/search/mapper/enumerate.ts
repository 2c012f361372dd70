import { product } from '../../simulator/tensors/tensor.js';
import { allowsPieces, BYPASSED, copyOf, nearestStep, type Candidate, type Space } from './space.js';

/** Steps that are looked at for each candidate that may be listed, as bounds on pieces make dead ends. */
const EFFORT = 50;

class TooMany extends Error {}

/** Every candidate, and how often each cut's bounds on pieces ruled a step out; nothing if there are over `most`. */
export function enumerate(space: Space, most: number): { candidates: Candidate[]; refusals: number[] } | undefined {
  const current = space.smallest();
  const stepLists: number[][] = [];
  const candidates: Candidate[] = [];
  let count = 0;
  const refusals = space.cuts.map(() => 0);
  let effort = most * EFFORT;
  const spend = (): void => {
    if (--effort < 0 || count > most) throw new TooMany();
  };

  const chooseStep = (cut: number, ranges: number[], before: number): void => {
    if (cut === space.cuts.length) {
      stepLists.push(current.steps.slice());
      count += countWithSteps(space, current);
      return spend();
    }
    const own = space.cuts[cut];
    const range = ranges[own.index];
    const listed = own.fixed || own.must ? [1] : own.steps;
    const few = listed && [...new Set(listed.map((step) => nearestStep(own, step, range)))];
    for (let place = 0; place < (few?.length ?? range); place++) {
      spend();
      const step = (current.steps[cut] = few?.[place] ?? place + 1);
      const items = Math.ceil(range / step) * (cut === space.firstCut[own.loop] ? 1 : before);
      if (!allowsPieces(own, step, range)) refusals[cut]++;
      else if (items > space.mostItems[own.loop]) refusals[space.firstCut[own.loop]]++;
      else chooseStep(cut + 1, ranges.with(own.index, Math.min(range, step)), items);
    }
  };
  const chooseOrder = (loop: number, written: number[][]): void => {
    if (loop === space.loops.length) return chooseFormat(0);
    const { anyOrder, policies } = space.mapping.holes.loops[loop];
    const [from, to] = [space.firstCut[loop], space.firstCut[loop + 1]];
    const all = Array.from({ length: to - from }, (_, place) => from + place);
    const unwritten = all.filter((cut) => !written[loop].includes(cut));
    for (const order of anyOrder ? permutations(written[loop]) : [all]) {
      current.order.splice(from, to - from, ...order, ...(anyOrder ? unwritten : []));
      for (let policy = 0; policy < (written[loop].length > 0 ? (policies?.length ?? 1) : 1); policy++) {
        current.policies[loop] = policy;
        chooseOrder(loop + 1, written);
      }
    }
  };
  const chooseFormat = (tile: number): void => {
    if (tile === space.tiles.length) return void candidates.push(copyOf(current));
    const { isOptional, formats } = space.tiles[tile];
    for (let format = isOptional ? BYPASSED : 0; format < formats.length; format++) {
      current.formats[tile] = format;
      chooseFormat(tile + 1);
    }
  };

  try {
    chooseStep(0, space.sizes, 1);
  } catch (error) {
    if (error instanceof TooMany) return undefined;
    throw error;
  }
  for (current.steps of stepLists) chooseOrder(0, space.writtenCuts(current));
  return { candidates, refusals };
}

/** The candidates that have the steps of this one. */
function countWithSteps(space: Space, candidate: Candidate): number {
  const byLoop = space.writtenCuts(candidate).map((cuts, loop) => {
    const { anyOrder, policies } = space.mapping.holes.loops[loop];
    const orders = anyOrder ? product(cuts.map((_, place) => place + 1)) : 1;
    return cuts.length > 0 ? orders * (policies?.length ?? 1) : 1;
  });
  return product([...byLoop, ...space.tiles.map(({ formats, isOptional }) => formats.length + Number(isOptional))]);
}

function* permutations(items: number[]): Generator<number[]> {
  if (items.length < 2) yield items;
  else {
    for (const [place, first] of items.entries()) {
      for (const rest of permutations(items.toSpliced(place, 1))) yield [first, ...rest];
    }
  }
}
