import { expect, onTestFinished, test, vi } from 'vitest';
import { ProgressBar } from '../../../server/cli/progress-bar.js';
import { endless } from '../../support/long-designs.js';
import { compile, rows } from '../evaluation/designs.js';
import { scratchFolder } from '../interop/fixtures.js';
import { lacuna, lacunaJson } from './lacuna.js';

const { folder, write } = scratchFolder();
write(
  'endless.lac',
  `${endless()}
  network Both { layer long: Match(N: 1000000) times 2 layer short: Match(N: 1) }
  cost Total: Both with Endless
  expect "slow" Endless.cycles > 1`,
);

test('--estimate gives bounds, passes no expectation on them, and keeps them apart from exact figures', () => {
  const { status, stderr, results, expectations } = lacunaJson(folder, 'run', 'endless.lac', '--estimate');
  expect([status, stderr]).toEqual([0, '']);
  expect(expectations).toMatchObject([{ passed: false, evaluated: false, actual: null }]);
  const estimate = { confidence: 0.99, before_bandwidth: false };
  expect(results).toMatchObject([
    { name: 'Endless', exact: false, fits: null, estimate },
    { name: 'Total', exact: false, estimate, layers: { long: { exact: false, repeats: 2 }, short: { exact: true } } },
  ]);
  expect(results.map(({ cycles }) => cycles)).toEqual([undefined, undefined]);
  // A window has 16 effectual products on average, which 8 lanes do in 2 to 3 cycles.
  const { cycles } = results[0].estimate as { cycles: number };
  expect(cycles / 1e12).toSatisfy((mean: number) => mean > 2 && mean < 3);
});

test('--estimate marks its report', () => {
  const { stdout } = lacuna(folder, 'run', 'endless.lac', '--estimate');
  expect(stdout).toMatch(/^Endless: Match on Lanes \(ESTIMATE\)\n\n {2}Time +≈ [\d,]+ cycles ± /);
  expect(stdout).toContain('0 passed, 0 failed, 1 not evaluated because of estimates.');
});

test('--time-limit reaches the run, which writes no progress to a pipe', () => {
  const args = ['run', 'endless.lac', '--mapping', 'Endless', '--time-limit', '0.01', '--threads', '1'];
  const { status, stderr, errors } = lacunaJson(folder, ...args);
  expect([status, stderr]).toEqual([1, '']);
  expect(errors[0]).toMatchObject({ code: 'limit', message: expect.stringContaining('limit of 0.01 minutes') });
});

test.each([
  ['--threads', '1.5'],
  ['--threads', '65'],
  ['--time-limit', '-1'],
  ['--time-limit', '5m'],
  ['--time-limit', ''],
])('%s "%s" is wrong usage', (...option) => {
  expect(lacuna(folder, 'check', '.', ...option)).toMatchObject({ status: 2, stderr: expect.stringContaining('Give') });
});

test('the bar waits a moment, stays within one line without cutting a number, and erases itself', async () => {
  const [subject] = (await compile(rows(), folder)).mappings;
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const written: string[] = [];
  const terminal = { columns: 80, write: (text: string) => written.push(text) };
  new ProgressBar(terminal).erase();
  const bar = new ProgressBar(terminal);
  const estimate = { cycles: 1e6, low: 99e4, high: 101e4, confidence: 0.99, samples: 50, beforeBandwidth: false };
  bar.update({ fraction: 0.35, pending: [{ subject, estimate }] });
  vi.advanceTimersToNextTimer();
  terminal.columns = 30;
  vi.advanceTimersToNextTimer();
  bar.erase();
  vi.runAllTimers();
  expect(written).toEqual([
    '\r\x1b[K███░░░░░░░ 35% Rows: ≈ 1,000,000 cycles ± 1% (99% confidence)',
    '\r\x1b[K███░░░░░░░ 35% Rows: ≈ …',
    '\r\x1b[K',
  ]);
});
