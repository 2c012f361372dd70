import type { Cursor } from './cursor.js';
import { count, formula, readBuiltIn, readExpression, readVariable } from './expressions.js';

export function readParameters(cursor: Cursor): void {
  if (!cursor.acceptAttached('(')) return;
  cursor.listUntil(')', () => {
    const parameterCount = cursor.site.declaration.members.length;
    cursor.define('parameter', () => {
      cursor.require('=');
      readExpression(cursor, { kinds: count.kinds, takesData: true, parameterCount });
    });
  });
}

export function readLet(cursor: Cursor): void {
  const opener = cursor.afterNext?.image;
  cursor.define(opener === '(' ? 'function' : opener === '[' ? 'tensor' : 'constant', () =>
    cursor.scoped((scope) => {
      if (cursor.acceptAttached('(')) {
        cursor.list(() => cursor.defineVariable(scope));
        cursor.require(')');
      } else if (cursor.acceptAttached('[')) {
        cursor.list(() => readVariable(cursor, scope, count));
        cursor.require(']');
      }
      if (cursor.accept(':')) cursor.use({ is: 'type' });
      cursor.require('=');
      readExpression(cursor, { ...formula, takesData: opener === '=' });
    }),
  );
}

export function readFormat(cursor: Cursor): void {
  cursor.define('format');
  readParameters(cursor);
  cursor.require('=');
  readBuiltIn(cursor, ['format'], count, 'format');
}
