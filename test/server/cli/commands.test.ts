import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import manifest from '../../../package.json' with { type: 'json' };
import { rows } from '../evaluation/designs.js';
import { scratchFolder } from '../interop/fixtures.js';
import { cliFile, lacuna, lacunaJson } from './lacuna.js';

const { folder, write } = scratchFolder();
const expectations = 'expect "holds" Rows.cycles == 4\nexpect "misses" Other.cycles < 4';
write('rows.lac', rows());
write('two.lac', rows({ names: ['Rows', 'Other'], rest: expectations }));
write('empty/notes.txt', '');

describe('usage', () => {
  it('has --help and --version', () => {
    expect(lacuna(folder, '--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('check') });
    expect(lacuna(folder, '--version')).toMatchObject({ status: 0, stdout: `${manifest.version}\n` });
  });

  it.each([
    ['', 'Usage: lacuna'],
    ['rnu rows.lac', 'Did you mean run?'],
    ['run', 'missing required argument'],
    ['run rows.lac two.lac', 'too many arguments'],
    ['run rows.lac --jsno', 'Did you mean --json?'],
    ['run rows.lac --mapping Row', 'Did you mean Rows?'],
    ['run rows', 'Did you mean rows.lac?'],
    ['run empty', 'is a folder'],
    ['check empty', 'no .lac file'],
  ])('exits with 2 for "lacuna %s"', (line, message) => {
    const args = line.split(' ').filter(Boolean);
    expect(lacuna(folder, ...args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});

describe('run', () => {
  it('reports the figures, the blamed line and each memory', () => {
    const { status, stdout } = lacuna(folder, 'run', 'rows.lac');
    expect(status).toBe(0);
    expect(stdout).toMatch(/Time +4 cycles \(4(\.0+)? ns at 1 GHz\)/);
    expect(stdout).toMatch(/Utilisation +62\.5% of 2 units/);
    expect(stdout).toMatch(/Energy +10(\.0+)? pJ/);
    expect(stdout).toMatch(/imbalance across pe +3 +37\.5% +10 +parallel m over pe\n/);
    expect(stdout).toMatch(/Buffer: holds up to 10 B\n.*Reads.*\n +A +8 +0 +0 +0 +8 B/);
  });

  it('says plainly that a mapping does not fit, and compares no figures of it', () => {
    write('small.lac', rows({ memory: 'size: 9 B', names: ['Rows', 'Other'] }));
    const { status, stdout } = lacuna(folder, 'run', 'small.lac');
    expect(status).toBe(1);
    expect(stdout).toContain('Rows: Sum on Pair (DOES NOT FIT)');
    expect(stdout).toMatch(/Other +- +- +- +does not fit/);
    expect(lacunaJson(folder, 'run', 'small.lac').results).toMatchObject([{ fits: false }, { fits: false }]);
  });

  it('prints one JSON object, also on failure, with places relative to the working directory', () => {
    const file = join('..', 'two.lac');
    const report = lacunaJson(join(folder, 'empty'), 'run', join(folder, 'two.lac'));
    expect(report).toMatchObject({ status: 1, stderr: '', schema: 1 });
    expect(report.errors).toMatchObject([{ code: 'expectation', file, line: 27 }]);
    expect(report.expectations).toMatchObject([
      { label: 'holds', file, line: 26, passed: true, actual: 4 },
      { label: 'misses', file, line: 27, passed: false, actual: 4, comparison: '<', expected: 4 },
    ]);
    expect(report.results[0]).toMatchObject({ name: 'Rows', file, exact: true, fits: true, utilization: 0.625 });
    expect(report.results[0].blame).toEqual([{ class: 'imbalance', slots: 3, at: 'pe', file, line: 10, column: 3 }]);
    expect(JSON.stringify(report)).not.toContain('file://');
  });

  it('costs one mapping, with the expectations that read no other', () => {
    expect(lacunaJson(folder, 'run', 'two.lac', '--mapping', 'Rows')).toMatchObject({
      status: 0,
      results: [{ name: 'Rows' }],
      expectations: [{ label: 'holds' }],
    });
  });

  it('shows the line with a caret, and no control character', () => {
    write('odd.lac', rows().replace('      run MAC', '\t/* \x1b[2J */ run MAK'));
    const { stderr } = lacuna(folder, 'run', 'odd.lac');
    expect(stderr).toMatch(/^odd\.lac:13:17: error: /);
    expect(stderr).toContain('   13 |  /* \ufffd[2J */ run MAK\n      |                 ^^^\n');
  });

  it('ends quietly when the pipe is closed', async () => {
    const child = spawn(process.execPath, [cliFile, 'run', 'rows.lac', '--json'], { cwd: folder });
    child.stdout.destroy();
    const [complaints, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
    expect([status, complaints]).toEqual([0, []]);
  });
});

describe('check', () => {
  it('searches folders, except hidden ones and node_modules, and takes each file once', () => {
    write('tree/a.lac', rows({ rest: 'expect "own" Rows.cycles == 4' }));
    write('tree/deep/b.lac', 'import "../a.lac"\nexpect "imported" Rows.cycles == 4');
    write('tree/.hidden/c.lac', 'broken');
    write('tree/node_modules/d.lac', 'broken');
    expect(lacuna(folder, 'check', 'tree', 'tree/a.lac')).toMatchObject({
      status: 0,
      stdout: 'Checked 2 files and costed 1 mapping: 0 errors, 1 warning. Expectations: 2 passed, 0 failed.\n',
    });
  });

  it('reports the error of a file once, however many import it', () => {
    write('library/base.lac', rows().replace('run MAC', 'run MAK'));
    write('library/user.lac', 'import "base.lac"');
    const { errors } = lacunaJson(folder, 'check', 'library');
    expect(errors.filter(({ message }) => String(message).includes('MAK'))).toHaveLength(1);
  });

  it('goes on after a file that cannot be read', () => {
    write('links/b.lac', rows());
    symlinkSync('gone.lac', join(folder, 'links/a.lac'));
    expect(lacunaJson(folder, 'check', 'links')).toMatchObject({
      status: 1,
      errors: [{ code: 'unreadable', file: join('links', 'a.lac') }],
      results: [{ name: 'Rows' }],
    });
  });

  it('does not bury an error under the expectations that wait on it', () => {
    write('buried.lac', rows({ memory: 'size: 9 B', rest: 'expect "e" Rows.cycles == 4' }));
    const { status, stdout, stderr } = lacuna(folder, 'check', 'buried.lac');
    expect([status, stderr.match(/: error: /g)?.length]).toEqual([1, 1]);
    expect(stdout).toContain('0 passed, 0 failed, 1 not checked because of errors');
  });
});
