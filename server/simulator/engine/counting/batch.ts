import { kernel } from '../../kernel/kernel.js';
import { product } from '../../tensors/tensor.js';
import type { Context } from '../context.js';
import type { Condition } from './condition.js';
import { rowWords32, type Axis, type RowLayout } from './row-layout.js';
import { rowWriter, type RowWriter } from './row-writer.js';

interface Operand {
  condition: Condition;
  write: RowWriter;
  /** The batch's axes that select a row of this operand. */
  axes: Axis[];
  /** Panels by where the batch starts. */
  panels: Map<number, number>;
}

/**
 * A grid of items for the kernel. Each condition has a panel with a row of bits for each distinct item that it can
 * see, so weights are packed once for all pixels, and a patch of input once for all filters.
 */
export class Batch {
  readonly items: number;
  readonly operandCount: number;
  /** Addresses, valid after `load`: the kernel's list of operands, room for a key and a time per item, and a row. */
  operandList = 0;
  keys = 0;
  times = 0;
  spareRow = 0;
  private readonly operands: Operand[];
  private readonly rowWords: number;
  private generation = -1;

  constructor(
    private readonly context: Context,
    conditions: readonly Condition[],
    private readonly axes: readonly Axis[],
    readonly layout: RowLayout,
  ) {
    this.items = product(axes.map(({ count }) => count));
    this.rowWords = rowWords32(layout);
    this.operandCount = conditions.length;
    this.operands = conditions.map((condition) => ({
      condition,
      write: rowWriter(context, condition, layout),
      axes: axes.filter(({ index, count }) => count > 1 && condition.indices.includes(index)),
      panels: new Map(),
    }));
  }

  /** Makes the batch that starts at `corner` ready. Earlier addresses of any batch may lapse. */
  load(corner: number[]): void {
    const memory = kernel();
    memory.trim(this.context.tuning.kernelBytes);
    if (this.generation !== memory.generation) this.install();
    for (let place = 0; place < this.operands.length; place++) {
      const operand = this.operands[place];
      const key = this.context.keys.position(corner, operand.condition.indices);
      let panel = operand.panels.get(key);
      if (panel === undefined) {
        // An entry of the map outweighs a short row, so count it against the memory's budget too.
        panel = memory.allocate(Math.max(64, 4 * this.rowWords * product(operand.axes.map(({ count }) => count))));
        this.writePanel(operand, 0, corner, panel / 4);
        operand.panels.set(key, panel);
      }
      memory.words[this.operandList / 4 + 2 * place] = panel;
    }
    this.context.tick(2 + ((this.items * this.rowWords) >>> 8));
  }

  private install(): void {
    const memory = kernel();
    this.generation = memory.generation;
    this.operandList = memory.allocate(8 * this.operands.length);
    this.keys = memory.allocate(4 * this.items);
    this.times = memory.allocate(8 * this.items);
    this.spareRow = memory.allocate(4 * this.rowWords);
    for (const [place, operand] of this.operands.entries()) {
      operand.panels.clear();
      const offsets = memory.allocate(4 * this.items);
      memory.words[this.operandList / 4 + 2 * place + 1] = offsets;
      let rowStride = 4 * this.rowWords;
      const strides = this.axes.toReversed().map((axis) => {
        if (!operand.axes.includes(axis)) return 0;
        rowStride *= axis.count;
        return rowStride / axis.count;
      });
      fillOffsets(memory.words.subarray(offsets / 4), this.axes, strides.reverse());
    }
  }

  /** Returns the word after the rows that it wrote. */
  private writePanel(operand: Operand, place: number, corner: number[], at: number): number {
    if (place === operand.axes.length) {
      operand.write(corner, kernel().words, at);
      this.context.tick(1 + (this.rowWords >>> 2));
      return at + this.rowWords;
    }
    const { index, count, step } = operand.axes[place];
    const start = corner[index];
    let next = at;
    for (let value = 0; value < count; value++) {
      corner[index] = start + value * step;
      next = this.writePanel(operand, place + 1, corner, next);
    }
    corner[index] = start;
    return next;
  }
}

/** Writes, for each point of a grid in order, the sum of its place on each axis times that axis's stride. */
export function fillOffsets(
  offsets: Int32Array | Float64Array,
  axes: readonly { count: number }[],
  strides: readonly number[],
): void {
  offsets[0] = 0;
  for (let place = axes.length - 1, filled = 1; place >= 0; filled *= axes[place--].count) {
    for (let at = filled; at < filled * axes[place].count; at++) offsets[at] = offsets[at - filled] + strides[place];
  }
}
