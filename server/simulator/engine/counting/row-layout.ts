/** Evenly spaced values of one index. */
export interface Axis {
  index: number;
  count: number;
  step: number;
}

/** Points that follow each other along the layout's index, and their first bit. */
interface Stretch {
  origin: number[];
  length: number;
  bit: number;
}

/** Which point of a box each bit of a row stands for. Points are given as offsets from the box's corner. */
export interface RowLayout {
  along: Axis;
  stretches: Stretch[];
  /** A row is a number of segments, each a whole number of 64-bit words. */
  segments: number;
  segmentWords: number;
}

export const rowWords32 = ({ segments, segmentWords }: RowLayout): number => 2 * segments * segmentWords;

/** The offsets of every point of a grid, the last axis fastest. */
export function gridPoints(axes: readonly Axis[], indexCount: number): number[][] {
  let points = [Array<number>(indexCount).fill(0)];
  for (const { index, count, step } of axes) {
    points = points.flatMap((point) =>
      Array.from({ length: count }, (_, place) => point.with(index, point[index] + place * step)),
    );
  }
  return points;
}

/** The longest axis, or else the later one: long stretches are quick to copy. */
export function longestAxis(axes: readonly Axis[]): Axis {
  return axes.reduce((best, axis) => (axis.count >= best.count ? axis : best), { index: 0, count: 1, step: 1 });
}

/** One segment for a whole grid. Its last bit is the grid's last point. */
export function gridLayout(axes: readonly Axis[], indexCount: number): RowLayout {
  const along = longestAxis(axes);
  const others = axes.filter((axis) => axis !== along);
  const length = along.count;
  const stretches = gridPoints(others, indexCount).map((origin, place) => ({ origin, length, bit: place * length }));
  return { along, stretches, segments: 1, segmentWords: Math.ceil((stretches.length * length) / 64) };
}

/** A segment for each list of points. */
export function segmentedLayout(lists: readonly number[][][], along: Axis): RowLayout {
  const segmentWords = Math.ceil(Math.max(...lists.map((points) => points.length)) / 64);
  const { index, step } = along;
  const across = (a: number[], b: number[]): number => {
    const differs = a.findIndex((value, other) => other !== index && value !== b[other]);
    return differs < 0 ? 0 : a[differs] - b[differs];
  };
  const stretches = lists.flatMap((points, segment) => {
    const own: Stretch[] = [];
    for (const [place, point] of points.toSorted((a, b) => across(a, b) || a[index] - b[index]).entries()) {
      const last = own.at(-1);
      if (last && across(last.origin, point) === 0 && point[index] === last.origin[index] + last.length * step) {
        last.length++;
      } else own.push({ origin: point, length: 1, bit: segment * segmentWords * 64 + place });
    }
    return own;
  });
  return { along, stretches, segments: lists.length, segmentWords };
}
