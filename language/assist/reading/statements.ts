import { startsDeclaration, statementKeywords } from '../../parser/tokens.js';
import { findSignature } from '../../registry/index.js';
import { fraction } from '../../registry/signature.js';
import { excerptOf, type Kind, type Place, type Statement } from '../sketch.js';
import { mismatch, type Cursor } from './cursor.js';
import { readFormat, readLet, readParameters } from './definitions.js';
import { comparisons, count, formula, readArguments, readBuiltIn, readExpression, readSum } from './expressions.js';
import { readFigures, readSweep, readVaried } from './sweeps.js';

/** Follows lacuna.langium, and a property test holds it to that. `block` is the rule whose braces come after. */
interface Form {
  /** Gives `withoutBlock` for a form of it that has none. */
  read(cursor: Cursor): unknown;
  block?: string;
}

const withoutBlock = Symbol();
const result: Place = { kinds: ['variable', 'mapping', 'cost', 'constant'] };

export const forms: Record<string, Form> = {
  import: { read: readImport },
  workload: { read: (cursor) => readTemplate(cursor, 'workload'), block: 'Workload' },
  architecture: { read: (cursor) => readTemplate(cursor, 'architecture'), block: 'Architecture' },
  network: { read: (cursor) => readTemplate(cursor, 'network'), block: 'Network' },
  mapping: { read: readMapping, block: 'Block' },
  cost: { read: readCost },
  expect: { read: readExpectation },
  let: { read: readLet },
  format: { read: readFormat },
  sweep: { read: readSweep, block: 'Sweep' },

  index: { read: (cursor) => cursor.list(() => readIndex(cursor)) },
  tensor: { read: readTensor },
  compute: { read: readCompute },

  clock: { read: (cursor) => readExpression(cursor, { ...count, type: { dimension: 'frequency' } }) },
  memory: { read: (cursor) => readPart(cursor, 'memory') },
  unit: { read: (cursor) => readPart(cursor, 'unit') },
  array: { read: (cursor) => cursor.list(() => readAxis(cursor)), block: 'PeArray' },

  layer: { read: readLayer },

  vary: { read: readVaried },
  average: { read: readVaried },
  collect: { read: (cursor) => readFigures(cursor, result) },

  for: { read: readCuts, block: 'Block' },
  parallel: { read: readParallel, block: 'Block' },
  skip: { read: readZeroTest },
  gate: { read: readZeroTest },
  takes: { read: (cursor) => readExpression(cursor, { ...formula, type: { dimension: 'cycles' } }) },
  keep: { read: readKeep },
  run: { read: (cursor) => cursor.refer('unit') },
  use: { read: (cursor) => readClause(cursor, 'use', cursor.refer('unit').token.image, formula) },
  stage: { read: readStage, block: 'Block' },
  overlap: { read: readSlack, block: 'Block' },
};

/** Reads the statement or declaration of `cursor.site`, whose keyword has been taken. Throws only at the caret. */
export function readForm(cursor: Cursor): void {
  const { statement } = cursor.site;
  const { read, block } = forms[statement.keyword.image];
  let hasBlock = true;
  const opens = attempt(cursor, () => {
    hasBlock = read(cursor) !== withoutBlock;
    if (block && hasBlock) cursor.require('{');
  });
  if (block && hasBlock && (opens || skipToBrace(cursor))) {
    statement.headerEnd = cursor.sketch.tokens[cursor.position - 2];
    attempt(cursor, () => cursor.nested(() => readBlock(cursor, block)));
  }
  statement.last = cursor.previous;
}

function attempt(cursor: Cursor, read: () => void): boolean {
  try {
    read();
    return true;
  } catch (error) {
    if (error !== mismatch || (!cursor.next && cursor.caretLine !== undefined)) throw error;
    cursor.sketch.isBroken = true;
    cursor.calls = [];
    return false;
  }
}

function endsDeclaration({ previous, next, afterNext }: Cursor): boolean {
  return !next || startsDeclaration(previous, next, afterNext);
}

/** Passes over the rest of a broken header. */
function skipToBrace(cursor: Cursor): boolean {
  while (!endsDeclaration(cursor) && cursor.next?.image !== '}') {
    if (cursor.accept('{')) return true;
    if (cursor.startsLine && Object.hasOwn(forms, cursor.next?.image ?? '')) break;
    cursor.skip();
  }
  return false;
}

function readBlock(cursor: Cursor, rule: string): void {
  const { site } = cursor;
  const words = statementKeywords[rule] ?? [];
  while (!cursor.accept('}')) {
    if (cursor.startsLine || cursor.sketch.skipped.at(-1) !== cursor.previous) cursor.wish({ is: 'start', words });
    if (endsDeclaration(cursor)) throw mismatch;
    const word = cursor.next?.image ?? '';
    // The grammar has a clock in an array, and leaves it to a check to refuse.
    if (words.includes(word) || (rule === 'PeArray' && word === 'clock')) {
      const keyword = cursor.take();
      const statement: Statement = { keyword, last: keyword, parent: site.statement, definitions: [], uses: [] };
      site.declaration.statements.push(statement);
      cursor.site = { ...site, statement };
      readForm(cursor);
      cursor.site = site;
    } else {
      cursor.skip();
      if (word === '{') cursor.nested(() => readBlock(cursor, rule));
    }
  }
}

function readImport(cursor: Cursor): void {
  cursor.wish({ is: 'import' });
  cursor.require('STRING');
  cursor.sketch.paths.push(cursor.previous);
}

function readTemplate(cursor: Cursor, kind: Kind): void {
  cursor.define(kind);
  readParameters(cursor);
}

function readInstance(cursor: Cursor, kind: Kind): void {
  readArguments(cursor, { callee: cursor.refer(kind).token.image, kind, args: [] }, count);
}

function readMapping(cursor: Cursor): symbol | undefined {
  cursor.define('mapping');
  if (cursor.accept('=')) {
    readInstance(cursor, 'mapping');
    return withoutBlock;
  }
  cursor.require(':');
  readInstance(cursor, 'workload');
  cursor.require('on');
  readInstance(cursor, 'architecture');
  if (cursor.tolerate('for')) {
    cursor.list(() => cursor.refer('layer'));
    cursor.require('of');
    cursor.refer('cost');
  }
  return undefined;
}

function readCost(cursor: Cursor): void {
  cursor.define('cost');
  cursor.require(':');
  readInstance(cursor, 'network');
  cursor.require('with');
  cursor.list(() => cursor.refer('mapping'));
}

function readExpectation(cursor: Cursor): void {
  cursor.require('STRING');
  readSum(cursor, result);
  const comparison = comparisons.find((sign) => cursor.accept(sign));
  if (!comparison) throw mismatch;
  readSum(cursor, result);
  if (comparison === '==' ? cursor.accept('within') : cursor.tolerate('within')) {
    readSum(cursor, { kinds: ['constant'], type: fraction });
    cursor.accept('absolute');
  }
  if (cursor.accept('differs')) cursor.require('STRING');
}

function readIndex(cursor: Cursor): void {
  cursor.define('index', () => {
    cursor.require('<');
    readSum(cursor, count);
  });
}

function readTensor(cursor: Cursor): void {
  cursor.define('tensor', () => {
    if (cursor.acceptAttached('[')) cursor.listUntil(']', () => readExpression(cursor, count));
    if (cursor.accept(':')) cursor.use({ is: 'type' });
    if (cursor.accept('=')) readExpression(cursor, { ...count, kinds: ['tensor', ...count.kinds], takesData: true });
  });
}

function readCompute(cursor: Cursor): void {
  const readAccess = (): void => {
    cursor.refer('tensor');
    if (!cursor.acceptAttached('[')) throw mismatch;
    cursor.listUntil(']', () => readExpression(cursor, { ...count, kinds: ['index', ...count.kinds] }));
  };
  if (cursor.afterNext?.image === ':') cursor.define('stage', () => cursor.require(':'));
  readAccess();
  cursor.require('+=');
  do readAccess();
  while (cursor.accept('*'));
}

function readPart(cursor: Cursor, kind: 'memory' | 'unit'): void {
  const call = { callee: kind, signature: findSignature('part', kind), args: [] };
  cursor.define(kind, () => readArguments(cursor, call, count));
}

function readAxis(cursor: Cursor): void {
  cursor.define('axis', () => {
    if (!cursor.acceptAttached('[')) throw mismatch;
    readExpression(cursor, count);
    cursor.require(']');
  });
}

function readLayer(cursor: Cursor): void {
  cursor.define('layer', () => {
    cursor.require(':');
    readInstance(cursor, 'workload');
    if (cursor.accept('times')) readExpression(cursor, count);
  });
}

function readCuts(cursor: Cursor): void {
  if (cursor.accept('?')) return readClause(cursor, '?', '?', count);
  cursor.list(() => {
    const cut = cursor.refer('index');
    if (!cursor.accept('by')) return;
    const first = cursor.next ?? cursor.previous;
    cut.step = '…';
    if (cursor.accept('?')) readClause(cursor, '?', '?', count);
    else readExpression(cursor, count);
    cut.step = excerptOf(cursor.sketch, first, cursor.previous);
  });
  if (cursor.tolerate('order')) cursor.require('?');
}

/** One mechanism, or a hole with those to choose from. */
function readChoice(cursor: Cursor, readOne: () => void): void {
  if (!cursor.accept('?')) return readOne();
  if (!cursor.acceptAttached('(')) return;
  cursor.list(readOne);
  cursor.require(')');
}

function readParallel(cursor: Cursor): void {
  readCuts(cursor);
  cursor.require('over');
  cursor.list(() => cursor.refer('axis'));
  if (cursor.accept('balance')) readChoice(cursor, () => readBuiltIn(cursor, ['policy'], count));
  readSlack(cursor);
  if (cursor.accept('systolic')) readClause(cursor, 'systolic', 'systolic', count);
}

function readSlack(cursor: Cursor): void {
  if (cursor.accept('slack')) readExpression(cursor, count);
}

function readClause(cursor: Cursor, clause: string, callee: string, place: Place): void {
  readArguments(cursor, { callee, signature: findSignature('clause', clause), args: [] }, place);
}

function readStage(cursor: Cursor): void {
  cursor.refer('stage');
  if (cursor.accept('after')) cursor.list(() => cursor.refer('stage'));
}

function readZeroTest(cursor: Cursor): void {
  cursor.require('zero');
  cursor.list(() => cursor.refer('tensor'));
}

function readKeep(cursor: Cursor): void {
  cursor.list(() => {
    cursor.refer('tensor');
    cursor.acceptAttached('?');
    if (cursor.accept('as')) readChoice(cursor, () => readBuiltIn(cursor, ['format'], count, 'format'));
  });
  cursor.require('in');
  cursor.refer('memory');
  if (cursor.accept('buffered')) readExpression(cursor, count);
}
