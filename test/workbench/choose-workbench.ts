import { downloadAndUnzipVSCode, SilentReporter } from '@vscode/test-electron';
import { join } from 'node:path';
import { cacheFolder } from '../../scripts/lib/paths.js';

export type Choice = { kind: 'electron'; executable: string } | { kind: 'code-server'; reason: string };

function downloadVSCode() {
  const cachePath = join(cacheFolder, 'vscode');
  return downloadAndUnzipVSCode({ version: 'stable', cachePath, timeout: 5000, reporter: new SilentReporter() });
}

/** Desktop VS Code where it can be had and shown, else code-server. LACUNA_WORKBENCH overrules that. */
export async function chooseWorkbench(
  env = process.env,
  platform = process.platform,
  download = downloadVSCode,
): Promise<Choice> {
  const wanted = env.LACUNA_WORKBENCH;
  if (wanted === 'code-server') return { kind: 'code-server', reason: 'LACUNA_WORKBENCH asks for it' };
  if (wanted === 'electron') return { kind: 'electron', executable: await download() };
  if (wanted) throw new Error(`LACUNA_WORKBENCH is "${wanted}", but must be "electron" or "code-server".`);
  if (platform === 'linux' && !env.DISPLAY && !env.WAYLAND_DISPLAY) {
    return { kind: 'code-server', reason: 'there is no display' };
  }
  try {
    return { kind: 'electron', executable: await download() };
  } catch {
    return { kind: 'code-server', reason: 'VS Code could not be downloaded' };
  }
}
