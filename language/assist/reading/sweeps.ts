import type { Place } from '../sketch.js';
import type { Cursor } from './cursor.js';
import { count, readExpression } from './expressions.js';

export function readSweep(cursor: Cursor): void {
  cursor.define('sweep');
  cursor.require(':');
  cursor.refer('mapping', 'cost');
}

export function readVaried(cursor: Cursor): void {
  cursor.use({ is: 'varied' });
  cursor.require('in');
  cursor.list(() => readExpression(cursor, { ...count, takesData: true, isSwept: true }));
}

export function readFigures(cursor: Cursor, result: Place): void {
  cursor.list(() =>
    cursor.define('figure', () => {
      cursor.require('=');
      readExpression(cursor, result);
    }),
  );
}
