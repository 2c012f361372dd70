import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../lib/commands.js';
import { writeVsix } from '../lib/vsix.js';
import { launchChromium } from './chromium.js';
import { ensureCodeServer } from './install-code-server.js';

/** @typedef {import('playwright-core').Page} Page */

/**
 * @typedef {object} Workbench
 * @property {Page} page
 * @property {(folder: string, paths: Record<string, string>) => Promise<void>} open loads the workbench on a folder, a
 *   `.code-workspace` file or, given '', nothing; `paths` are its start-up options, such as `openFile`
 * @property {(settings: Record<string, unknown>) => void} configure replaces the user's settings
 * @property {() => Promise<void>} stop
 */

const quietSettings = {
  'chat.disableAIFeatures': true,
  'files.autoSave': 'off',
  'files.hotExit': 'off',
  'telemetry.telemetryLevel': 'off',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.startupEditor': 'none',
};

const serverFlags = [
  '--bind-addr=127.0.0.1:0',
  '--auth=none',
  '--disable-telemetry',
  '--disable-update-check',
  '--disable-proxy',
  '--reconnection-grace-time=1',
  // Without it, the workbench ignores `extensionTestsPath`.
  '--vscode-option=enable-smoke-test-driver',
];

/**
 * Starts a VS Code workbench on loopback with the packaged extension installed, and a browser for it.
 * @param {import('playwright-core').BrowserContextOptions} [screen]
 * @param {{ restricted?: boolean }} [options] `restricted` trusts no folder, as in a new profile
 * @returns {Promise<Workbench>}
 */
export async function startWorkbench(screen = { viewport: { width: 1500, height: 850 } }, { restricted = false } = {}) {
  const { node, entry } = ensureCodeServer();
  const home = mkdtempSync(join(tmpdir(), 'lacuna-workbench-'));
  mkdirSync(join(home, 'data/User'), { recursive: true });
  writeFileSync(join(home, 'config.yaml'), 'auth: none\n');
  /** @type {Workbench['configure']} */
  const configure = (settings) =>
    writeFileSync(join(home, 'data/User/settings.json'), JSON.stringify({ ...quietSettings, ...settings }));
  configure({});

  const args = [entry, `--config=${home}/config.yaml`, `--user-data-dir=${home}/data`, `--extensions-dir=${home}/ext`];
  // These would make code-server listen elsewhere, or hand its arguments to the editor whose terminal this is.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(VSCODE_|CODE_SERVER_|PORT$)/.test(name));
  const env = { ...Object.fromEntries(inherited), EXTENSIONS_GALLERY: '{}', XDG_DATA_HOME: join(home, 'xdg') };
  run(node, [...args, '--install-extension', writeVsix(join(home, 'lacuna.vsix'))], { env });

  const browser = await launchChromium();
  const flags = restricted ? serverFlags : [...serverFlags, '--disable-workspace-trust'];
  const server = spawn(node, [...args, ...flags], { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(server, 'exit');
  /** @returns {void} */
  const killServer = () => {
    // The whole process group, since file watchers outlive the server.
    if (server.pid && server.exitCode === null) process.kill(-server.pid, 'SIGKILL');
  };
  process.once('exit', killServer);
  /** @type {Workbench['stop']} */
  const stop = async () => {
    await browser.close();
    process.off('exit', killServer);
    killServer();
    await exited;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };

  try {
    const host = await addressOf(server);
    const page = await browser.newPage(screen);
    page.setDefaultTimeout(60_000);
    return { page, configure, stop, open: (folder, paths) => open(page, host, folder, paths) };
  } catch (error) {
    await stop();
    throw error;
  }
}

/**
 * @param {import('node:child_process').ChildProcess} server
 * @returns {Promise<string>} the host and the port that it chose
 */
function addressOf(server) {
  return new Promise((resolve, reject) => {
    let log = '';
    for (const stream of [server.stdout, server.stderr]) {
      stream?.on('data', (chunk) => {
        log += chunk;
        const address = /listening on http:\/\/(127\.0\.0\.1:\d+)\//.exec(log);
        if (address) resolve(address[1]);
      });
    }
    server.once('exit', () => reject(new Error(`code-server ended before it listened.\n${log}`)));
  });
}

/**
 * @param {Page} page
 * @param {string} host
 * @param {string} folder
 * @param {Record<string, string>} paths
 * @returns {Promise<void>}
 */
async function open(page, host, folder, paths) {
  const payload = Object.entries(paths).map(([option, path]) => [option, `vscode-remote://${host}${encodeURI(path)}`]);
  const query = new URLSearchParams({ payload: JSON.stringify(payload) });
  query.set(folder.endsWith('.code-workspace') ? 'workspace' : folder ? 'folder' : 'ew', folder || 'true');
  await page.goto(`http://${host}/?${query}`);
  if (paths.openFile) await page.locator('.view-line').first().waitFor();
}
