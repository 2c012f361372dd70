import { build } from 'esbuild';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { root } from './paths.js';

/** @typedef {import('esbuild').BuildOptions} BuildOptions */

/** @type {BuildOptions} */
export const nodeModule = {
  platform: 'node',
  format: 'esm',
  target: 'node20',
  // Bundled CommonJS packages call `require`, which an ES module lacks.
  banner: {
    js: "import { createRequire as __requireFrom } from 'node:module';const require = __requireFrom(import.meta.url);",
  },
};

/** @type {BuildOptions} */
export const extensionHostModule = { platform: 'node', format: 'cjs', target: 'node20', external: ['vscode'] };

/** @type {BuildOptions} */
const webviewScript = { platform: 'browser', format: 'iife', target: 'es2022' };

/** @type {BuildOptions[]} */
export const productBundles = [
  // Most of a short run is spent reading this file, and short names make it a third smaller.
  { ...nodeModule, entryPoints: ['server/cli/main.ts'], outfile: 'dist/cli.js', minifyIdentifiers: true },
  { ...nodeModule, entryPoints: ['server/interop/import/main.ts'], outfile: 'dist/import.js' },
  { ...nodeModule, entryPoints: ['server/evaluation/worker.ts'], outfile: 'dist/worker.js' },
  { ...nodeModule, entryPoints: ['server/lsp/main.ts'], outfile: 'dist/server.js' },
  { ...extensionHostModule, entryPoints: ['client/extension.ts'], outfile: 'dist/extension.cjs' },
  // With dist/preview.css. Every report holds a copy, so it is made as small as it can be.
  { ...webviewScript, entryPoints: ['media/preview/main.ts'], outfile: 'dist/preview.js', minifyIdentifiers: true },
  {
    ...webviewScript,
    entryPoints: ['media/preview/architecture/layout-main.ts'],
    outfile: 'dist/layout.js',
    minifyIdentifiers: true,
  },
];

/**
 * @param {BuildOptions} options
 * @returns {Promise<string[]>} the files that went into it
 */
export async function bundle(options) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    bundle: true,
    // Names stay, so that stack traces and profiles can be read.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 500,
    logLevel: 'silent',
    ...options,
    write: false,
    metafile: true,
  });
  for (const { path, contents } of outputFiles) await replaceFile(path, contents);
  return Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
}

/**
 * A program that starts during a build sees the old file or the new one, never half of either.
 * @param {string} path
 * @param {Uint8Array} contents
 * @returns {Promise<void>}
 */
export async function replaceFile(path, contents) {
  const old = await readFile(path).catch(() => undefined);
  if (old?.equals(contents)) return;
  const hasShebang = Buffer.from(contents.subarray(0, 2)).toString() === '#!';
  const draft = `${path}.${process.pid}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, contents, { mode: hasShebang ? 0o755 : 0o644 });
  await rename(draft, path);
}
