import { runTests } from '@vscode/test-electron';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { bundle, extensionHostModule } from '../../scripts/lib/bundle.js';
import { root } from '../../scripts/lib/paths.js';
import { startWorkbench } from '../../scripts/workbench/code-server.js';
import { caseNames, type Report } from './api-cases.js';
import { chooseWorkbench } from './choose-workbench.js';

const scratch = mkdtempSync(join(tmpdir(), 'lacuna-api-'));
const workspace = join(scratch, 'workspace');
const carrier = join(scratch, 'carrier');
const suite = join(carrier, 'suite.cjs');
let report: Report;

async function runInElectron(vscodeExecutablePath: string) {
  await runTests({
    vscodeExecutablePath,
    extensionDevelopmentPath: [root, carrier],
    extensionTestsPath: suite,
    launchArgs: [workspace, `--user-data-dir=${scratch}/data`, `--extensions-dir=${scratch}/extensions`],
    // A terminal inside VS Code sets this, and Electron would start as plain Node.
    extensionTestsEnv: { ELECTRON_RUN_AS_NODE: undefined },
  });
}

async function runInCodeServer() {
  const { page, open, stop } = await startWorkbench();
  try {
    const log: unknown[] = [];
    let exit: (code: number) => void;
    const exited = new Promise((resolve) => (exit = resolve));
    await page.exposeFunction('codeAutomationExit', (code: number) => exit(code));
    await page.exposeFunction('codeAutomationLog', (_level: string, args: unknown[]) => log.push(...args));
    await open(workspace, { extensionDevelopmentPath: carrier, extensionTestsPath: suite });
    expect(await exited, log.join('\n')).toBe(0);
  } finally {
    await stop();
  }
}

beforeAll(async () => {
  // VS Code runs a suite only as part of an extension, so an empty one carries it.
  await bundle({ ...extensionHostModule, entryPoints: ['test/workbench/api-suite.ts'], outfile: suite });
  const manifest = { name: 'suite', publisher: 'lacuna', version: '0.0.0', engines: { vscode: '^1.91.0' } };
  writeFileSync(join(carrier, 'package.json'), JSON.stringify({ ...manifest, main: 'main.cjs' }));
  writeFileSync(join(carrier, 'main.cjs'), '');
  mkdirSync(workspace);

  const choice = await chooseWorkbench();
  console.log(`The suite runs in ${choice.kind === 'electron' ? 'desktop VS Code' : `code-server: ${choice.reason}`}.`);
  await (choice.kind === 'electron' ? runInElectron(choice.executable) : runInCodeServer());
  report = JSON.parse(readFileSync(join(workspace, 'report.json'), 'utf8'));
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test.each(caseNames)('%s', (name) => {
  expect(report[name]).toBe('passed');
});
