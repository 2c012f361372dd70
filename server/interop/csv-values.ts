import { formatCount } from '../../language/format.js';
import { numberIn } from './csv-cells.js';
import { quote, TensorFileError } from './tensor-file-error.js';

const MAX_VALUES = 2 ** 28;
const GROUPED = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

/** The first cell with a point, or with a comma. It is decimal if any such cell cannot be grouping thousands. */
interface Mark {
  cell: string;
  line: number;
  isDecimal: boolean;
}

/** Gathers the values of cells, and sees that their points or commas can only be decimal ones. */
export class CsvValues {
  private values = new Float64Array(1024);
  private count = 0;
  private comma?: Mark;
  private point?: Mark;

  constructor(private readonly separator: string) {}

  add(cell: string, column: number, line: number): void {
    if (this.count === this.values.length) this.grow(line);
    if (cell === '0') return void this.count++;
    const value = numberIn(cell);
    if (value === undefined) throw notNumber(cell, column, line);
    this.values[this.count++] = value;
    // Semicolons stand between cells where the comma is the decimal mark.
    if (cell.includes(',')) {
      this.comma ??= { cell, line, isDecimal: this.separator === ';' };
      this.comma.isDecimal ||= !GROUPED.test(cell);
    } else if (!this.point?.isDecimal && cell.includes('.')) {
      this.point ??= { cell, line, isDecimal: this.separator !== ';' };
      this.point.isDecimal ||= !GROUPED.test(cell);
    }
  }

  finish(): Float64Array {
    const { comma, point } = this;
    const mark = comma ?? point;
    if (comma && point) {
      const cells = `${quote(comma.cell)} has a comma, but ${quote(point.cell)} on line ${point.line} has a point`;
      throw new TensorFileError(`${cells}. Use one decimal mark, and do not group thousands`, comma.line);
    }
    if (mark && !mark.isDecimal) {
      const advice = 'If so, leave the mark out; if it is a fraction, add a 0 at its end';
      throw new TensorFileError(`${quote(mark.cell)} may be grouped in thousands. ${advice}`, mark.line);
    }
    return this.values.subarray(0, this.count);
  }

  private grow(line: number): void {
    if (this.count >= MAX_VALUES) {
      throw new TensorFileError(`it has more than ${formatCount(MAX_VALUES)} values. Save it as .npy`, line);
    }
    const larger = new Float64Array(2 * this.count);
    larger.set(this.values);
    this.values = larger;
  }
}

export function notNumber(cell: string, column: number, line: number): TensorFileError {
  const fault = cell === '' ? 'is empty. Write 0 for a zero' : `holds ${quote(cell)}, not a number such as -1.5e3`;
  return new TensorFileError(`column ${column + 1} ${fault}`, line);
}
