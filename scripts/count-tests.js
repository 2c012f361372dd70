// Prints the last line of .ci/run. Arguments: vitest's JSON report, its exit code, and how many other steps failed.
import { existsSync, readFileSync } from 'node:fs';

const [reportPath, testStatus, failedSteps] = process.argv.slice(2);

/** @type {{ numPassedTests?: number, numFailedTests?: number }} */
const report = existsSync(reportPath) ? JSON.parse(readFileSync(reportPath, 'utf8')) : {};

// A run can fail with no failed test, as when a test file does not load.
const failedTests = Math.max(report.numFailedTests ?? 0, testStatus === '0' ? 0 : 1);
const failed = failedTests + Number(failedSteps);
console.log(`${report.numPassedTests ?? 0} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
