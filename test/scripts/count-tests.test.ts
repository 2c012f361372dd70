import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inRepository } from '../../scripts/lib/paths.js';
import { scratchFolder } from '../support/scratch-folder.js';

test.each([
  ['all is well', { numPassedTests: 7, numFailedTests: 0 }, 0, 0, '7 passed, 0 failed', 0],
  ['tests and a lint step fail', { numPassedTests: 5, numFailedTests: 2 }, 1, 1, '5 passed, 3 failed', 1],
  ['a test file does not load', { numPassedTests: 7, numFailedTests: 0 }, 1, 0, '7 passed, 1 failed', 1],
  ['vitest writes no report', undefined, 1, 0, '0 passed, 1 failed', 1],
])('the last line of CI when %s', (_, report, testStatus, failedSteps, line, status) => {
  const path = join(scratchFolder(), 'report.json');
  if (report) writeFileSync(path, JSON.stringify(report));
  const args = [inRepository('scripts/count-tests.js'), path, `${testStatus}`, `${failedSteps}`];
  expect(spawnSync(process.execPath, args, { encoding: 'utf8' })).toMatchObject({ stdout: `${line}\n`, status });
});
