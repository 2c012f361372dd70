import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { nodeTensorFiles, readTensor } from '../../../server/interop/tensor-files.js';
import { scratchFolder, valuesOf } from './fixtures.js';

const { write } = scratchFolder();
const mtx = (banner: string, body: string) => `%%MatrixMarket matrix ${banner}\n${body.replaceAll('; ', '\n')}\n`;
const read = (content: string | Uint8Array, name = 'a.mtx') => readTensor(write(name, content));

describe('MatrixMarket', () => {
  it.each([
    ['coordinate real general', '2 3 3; 2 1 -1.5; 1 3 2E1; 1 1 0', [0, 0, 20, -1.5, 0, 0]],
    ['coordinate real general', '1 3 4; 1 1 2; 1 2 1; 1 1 -2; 1 2 1', [0, 2, 0]],
    ['coordinate real general', '1 4 4; 1 1 1.5D+01; 1 2 -inf; 1 3 NaN; 1e0 4.0 +.5', [15, -Infinity, NaN, 0.5]],
    ['coordinate real general', '1 2 0', [0, 0]],
    ['coordinate pattern symmetric', '2 2 2; 2 1; 2 2', [0, 1, 1, 1]],
    ['coordinate integer skew-symmetric', '2 2 1; 2 1 4', [0, -4, 4, 0]],
    ['coordinate complex hermitian', '2 2 2; 2 1 3 4; 1 1 2 0', [2, 5, 5, 0]],
    ['coordinate complex general', '1 2 3; 1 1 0 1; 1 1 0 -1; 1 2 0 2', [0, 2]],
    ['array integer general', '2 3; 1; 2; 3; 0; 5; 6', [1, 3, 5, 2, 0, 6]],
    ['array real symmetric', '3 3; 1; 2; 3; 4; 5; 6', [1, 2, 3, 2, 4, 5, 3, 5, 6]],
    ['array real skew-symmetric', '3 3; 1; 2; 3', [0, -1, -2, 1, 0, -3, 2, 3, 0]],
  ])('reads %s: %s', (banner, body, values) => {
    expect(valuesOf(read(mtx(banner, body)))).toEqual(values);
  });

  const plain = mtx('Coordinate REAL general', '% Müller; ; 1 2 1; \t1  2 3 ');
  it.each([
    ['CRLF', plain.replaceAll('\n', '\r\n')],
    ['CR', plain.replaceAll('\n', '\r')],
    ['no last line break', plain.trimEnd()],
    ['a byte-order mark', `\ufeff${plain}`],
    ['UTF-16', Buffer.from(`\ufeff${plain}`, 'utf16le')],
    ['Latin-1', Buffer.from(plain, 'latin1')],
    ['pasted spaces', plain.replace('1  2', '1\u00a02\u200b')],
    ['gzip', gzipSync(plain)],
    ['long comments', plain.replace('%\x20', '% a comment\n'.repeat(20_000) + '% ')],
  ])('reads a file with %s', (_, content) => {
    expect(valuesOf(read(content))).toEqual([0, 3]);
  });

  it('agrees with a plain sum, for entries in any order in a matrix too large to make dense', () => {
    const index = fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 9e7 }));
    const value = fc.integer({ min: -2000, max: 2000 }).map((thousandths) => thousandths / 1000);
    const property = fc.property(fc.array(fc.tuple(index, index, value), { maxLength: 40 }), (entries) => {
      const sums = new Map<number, number>();
      for (const [row, column, term] of entries) {
        const position = (row - 1) * 9e7 + column - 1;
        sums.set(position, (sums.get(position) ?? 0) + term);
      }
      const lines = [[9e7, 9e7, entries.length], ...entries].map((line) => line.join(' '));
      const tensor = read(mtx('coordinate real general', lines.join('\n')));
      expect(tensor.mask.nonZeros).toBe([...sums.values()].filter((sum) => sum !== 0).length);
      for (const [position, sum] of sums) expect(tensor.valueAt(position)).toBe(sum);
    });
    fc.assert(property, { seed: 1 });
  });

  it('gives every decimal the double that Number gives it', () => {
    const digits = fc.stringMatching(/^[0-9]{1,4}\.[0-9]{0,20}$/, { size: 'max' });
    const written = fc.tuple(digits, fc.integer({ min: -25, max: 25 })).map((parts) => parts.join('e'));
    const printed = fc.double({ min: 1e-9, max: 1e9, noNaN: true }).map((value) => value.toExponential(18));
    const ties = ['9007199254740993', '9007199254740993.001', '4503599627370497.5', '4503599627370496.50'];
    const words = [...ties, ...fc.sample(fc.oneof(written, printed), { seed: 1, numRuns: 3000 })];
    const tensor = read(mtx('array real general', `${words.length} 1; ${words.join('; ')}`));
    expect(valuesOf(tensor)).toEqual(words.map(Number));
  });

  const real = 'coordinate real general';
  it.each([
    [real, '2 2 2; 1 1 1', 'line 3: it is truncated: it ends after 1 entry, but line 2 promises 2'],
    [real, '2 2 900000000000; 1 1 1', 'promises 900,000,000,000'],
    [real, '2 2 1; 1 1 1; ; 2 2 1', 'line 5: it has too many entries'],
    [real, '2 2 1; 3 1 1', 'line 3: entry (3, 1) is outside the 2 x 2 matrix'],
    [real, '2 2 1; 0 1 1', 'indices count from 1'],
    [real, '2 2 1; 1.5 1 1', 'expected a row (a whole number), but found "1.5"'],
    [real, '2 2 1; 1 1 0,5', 'found "0,5". Write decimal points'],
    [real, '2 2 1; 1 1 1e+', 'found "1e+"'],
    [real, '2 2 1; 1 1 0x10', 'found "0x10"'],
    [real, '2 2 2; 1 1; 2 2 1', 'line 3: the line ends before a value'],
    [real, '2 2 1; 1 1 1 2', 'expected nothing after a real value'],
    [real, '2 2', 'the number of entries'],
    [real, '% only a comment', 'before the line that gives its size'],
    [real, '100000000 100000000 0', '2^53'],
    ['coordinate real symmetric', '2 3 0', 'must be square'],
    ['coordinate real symetric', '2 2 0', 'Did you mean "symmetric"?'],
    ['coordinate real', '2 2 0', 'line 1: expected a banner'],
    ['array pattern general', '1 1', 'coordinate format'],
  ])('refuses %s: %s', (banner, body, message) => {
    expect(() => read(mtx(banner, body))).toThrow(message);
  });

  it('refuses a truncated gzip stream', () => {
    expect(() => read(gzipSync(plain).subarray(0, -6), 'a.mtx.gz')).toThrow('gzip stream is truncated');
  });

  it('takes the shape from the header alone', () => {
    expect(nodeTensorFiles.shapeOf(write('a.mtx', mtx(real, '7 9 1; rubbish')))).toEqual({ shape: [7, 9] });
  });
});

describe('.smtx', () => {
  it.each(['3, 2, 3\n0 2 2 3 \n0 1 1 \n', '3,2,3\r\n0 2 2 3\r\n1 0 1'])('reads %j', (text) => {
    expect(valuesOf(read(text, 'a.smtx'))).toEqual([1, 1, 0, 0, 0, 1]);
  });

  it('reads a matrix without non-zeros', () => {
    expect(valuesOf(read('1, 2, 0\n0 0\n\n', 'a.smtx'))).toEqual([0, 0]);
  });

  it.each([
    ['2, 2\n', 'line 1: the line ends before the number of non-zeros'],
    ['2, 2, 2\n0 2\n0 1\n', 'line 2: it has 2 row offsets, but 2 rows need 3'],
    ['2, 2, 2\n0 3 2\n0 1\n', 'fall from 3 to 2'],
    ['2, 2, 3\n0 1 2\n0 1\n', 'not from 0 to the 3 non-zeros'],
    ['2, 2, 2\n0 1 2\n0', 'line 3: it is truncated: it has 1 column'],
    ['2, 2, 2\n0 1 2\n0 1 1\n', 'it has 3 columns'],
    ['2, 2, 2\n0 1 2\n0 2\n', 'row 1 has column 2, but columns run from 0 to 1'],
    ['2, 2, 2\n0 2 2\n1 1\n', 'row 0 has column 1 twice'],
    ['2, 2, 2\n0 1 2\n0 1\n5\n', 'line 4: expected nothing'],
  ])('refuses %j', (text, message) => {
    expect(() => read(text, 'a.smtx')).toThrow(message);
  });
});

describe('.tns', () => {
  it.each([
    ['# a comment\n2 1 2 5\n1 1 1 -1.5\n', [2, 1, 2], [-1.5, 0, 0, 5]],
    ['1 1 5\r\n0 1\t2\r\n\r\n1 1 1', [2, 2], [0, 2, 0, 6]],
    ['3 7\n1 \u22122\n', [3], [-2, 0, 7]],
    ['2 7\n', [2], [0, 7]],
    ['2 2 0\n1 1 4\n', [2, 2], [4, 0, 0, 0]],
    ['2 1\n2 3\n1 2 4\n', [2, 3], [0, 4, 0, 0, 0, 0]],
    ['3\n1 1 3\n1 1 2 4\n', [1, 1, 3], [0, 4, 0]],
    ['1 1\n3\n2 4\n', [3], [0, 4, 0]],
  ])('reads %j', (text, shape, values) => {
    expect(nodeTensorFiles.shapeOf(write('a.TNS.gz', gzipSync(text)))).toEqual({ shape });
    expect(valuesOf(read(text, 'a.tns'))).toEqual(values);
  });

  it.each([
    ['# nothing\n', 'no entries'],
    ['1 1 1 2\n1 1 2\n2 2 2 2\n', 'line 2: the line ends before the last of 3 indices and a value'],
    ['1 1 2\n1 1 2 3\n', 'line 2: expected nothing after 2 indices and a value'],
    ['1 -1 2\n', 'expected an index (a whole number), but found "-1"'],
    ['1 1 x\n', 'expected a value'],
    ['1,1,2\n', 'blanks between'],
    ['2 2\n2 3\n1 2 4\n', 'promises 2 entries, but it has 1'],
    ['2\n2 3\n1 4 4\n', 'need the shape [1, 4], but its header gives [2, 3]'],
    ['9000000 9000000 9000000 1\n', '2^53'],
    ['1 '.repeat(100), '99 ranks'],
  ])('refuses %j', (text, message) => {
    expect(() => read(text, 'a.tns')).toThrow(message);
  });
});

describe('CSV', () => {
  it.each([
    '1.5,0,-2\n0,30,0\n',
    '\ufeff1.5, 0, -2,\r\n\r\n,,,\r\n0, 3E1, 0,',
    Buffer.from('\ufeff1,5\t0\t-2\r\n0\t30\t0\r\n', 'utf16le'),
    Buffer.from('Größen, Schicht eins;;\na;b;c\n1,5;0;-2\n0;30;0\n', 'latin1'),
    'sep=|\n1.5|0|-2\n0|30|0',
    '# from savetxt\n1.5e+00  0 \u22122\n 0 30 FALSE\n',
    '"a, b","c ""d"" e",f\n"1,5","0","-2"\n"0","30","0"\n',
    ',0,1,2\n0,1.5,0,-2\n1,0,30,0\n',
    '"","V1","V2","V3"\n"1",1.5,0,-2\n"2",0,30,0\n',
    'Weights of layer 1\n\nname,a,b,c\nfirst,1.5,0,-2\nsecond,0,30,0\n',
    ',1.5,0,-2\n,0,30,0\n',
  ])('reads the same matrix, however it is saved (%#)', (content) => {
    const tensor = read(content, 'a.CSV');
    expect([tensor.shape, valuesOf(tensor)]).toEqual([
      [2, 3],
      [1.5, 0, -2, 0, 30, 0],
    ]);
  });

  it.each([
    ['4\n0\n', [2, 1]],
    ['0,1,2\n1,4,5\n', [2, 3]],
    ['True,False\n', [1, 2]],
  ])('takes all of %j as data', (text, shape) => {
    expect(read(text, 'a.csv').shape).toEqual(shape);
  });

  it.each([
    ['1,2,3\n4,5\n', 'line 2: the row has 2 cells, but line 1 has 3'],
    ['1,,3\n4,5,6\n', 'line 1: column 2 is empty'],
    ['a,b,c\n1,2,\n4,5,\n', 'line 2: column 3 is empty'],
    ['1,x,3\n4,5,6\n', 'line 1: column 2 holds "x"'],
    ['1O,2\n4,5\n', 'line 1: column 1 holds "1O"'],
    ['NA,NA\n4,5\n', 'line 1: column 1 holds "NA"'],
    ['1,2\n#N/A,5\n', 'line 2: column 1 holds "#N/A"'],
    ['1,0x10\n', 'holds "0x10"'],
    ['"1,200",3\n', 'grouped in thousands'],
    ['1.200;3\n', 'grouped in thousands'],
    ['1,5;2.5\n', 'one decimal mark'],
    ['0,1\n0.5,0.0\n', 'header=False'],
    ['0,0.5\n1,0.0\n', 'index=False'],
    ['a,b\n1,5,6\n', 'one cell shorter'],
    ['Row,Col,Value\n1,1,5\n', '.tns'],
    ['a,b\n', 'no row of real numbers'],
  ])('refuses %j', (text, message) => {
    expect(() => read(text, 'a.csv')).toThrow(message);
  });
});
