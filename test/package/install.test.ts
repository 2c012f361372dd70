import { unzipSync } from 'fflate';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { npm, run } from '../../scripts/lib/commands.js';
import { root, showcase } from '../../scripts/lib/paths.js';
import { design } from '../server/lsp/designs.js';
import { smallModel } from '../support/onnx-models.js';
import { scratchFolder } from '../support/scratch-folder.js';

const scratch = mkdtempSync(join(tmpdir(), 'lacuna-package-'));
const repository = join(scratch, 'repository');
const clone = join(scratch, 'fresh clone');

/** The working tree as a repository of its own, so that uncommitted changes are tested too. */
beforeAll(() => {
  cpSync(root, repository, {
    recursive: true,
    filter: (path) => !/^(\.git|node_modules|ort-.*)$/.test(basename(path)),
  });
  const git = (...args: string[]) => run('git', args, { cwd: repository });
  git('init');
  git('add', '--all');
  git('-c', 'user.name=test', '-c', 'user.email=', 'commit', '--no-verify', '--no-gpg-sign', '--message=Snapshot');
  git('clone', '.', clone);
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** Installs a package in a project outside the checkout, and gives its bin. */
function install(specifier: string) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  npm(['install', '--no-audit', '--no-fund', '--prefer-offline', specifier], { cwd });
  return join(cwd, 'node_modules/.bin/lacuna');
}

function cyclesFrom(bin: string) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'a.lac'), design);
  const { results } = JSON.parse(run(bin, ['run', 'a.lac', '--json'], { cwd }));
  return results.map(({ cycles }: { cycles: number }) => cycles);
}

/** Only ONNX Runtime can give this number. */
function effectualWithSample(cli: string) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'm.onnx'), smallModel.bytes);
  writeFileSync(join(cwd, 'x.npy'), smallModel.sample);
  const lacuna = (...args: string[]) => run(process.execPath, [cli, ...args], { cwd });
  lacuna('import', 'onnx', 'm.onnx', '--input', 'x.npy', '-o', 'm.lac');
  return JSON.parse(lacuna('run', 'm.lac', '--mapping', 'Total', '--json')).results[0].products.effectual;
}

describe('in a fresh clone', () => {
  /** Runs `npm start` with a `code` that only notes how it was called. */
  function start(cwd: string, ...args: string[]) {
    const bin = scratchFolder();
    writeFileSync(join(bin, 'code'), `#!/bin/sh\necho "$@" >> "${bin}/calls"\n`, { mode: 0o755 });
    writeFileSync(join(bin, 'calls'), '');
    const env = { ...process.env, PATH: `${bin}${delimiter}${process.env.PATH}` };
    const done = spawnSync('npm', ['start', '--', ...args], { cwd, env, encoding: 'utf8' });
    return { ...done, calls: readFileSync(join(bin, 'calls'), 'utf8').split('\n').filter(Boolean) };
  }

  test('npm start costs the example, writes a small .vsix and opens both in VS Code', () => {
    const { status, stdout, stderr, calls } = start(clone);
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/cycles/i);
    expect(readFileSync(join(clone, 'lacuna-report.html'), 'utf8')).toContain('Lacuna report</title>');
    const vsix = join(clone, 'lacuna.vsix');
    const example = relative(root, showcase);
    expect(calls).toEqual([expect.stringContaining('lacuna.vsix --force'), expect.stringContaining(example)]);

    let runtimeBytes = 0;
    const members = unzipSync(readFileSync(vsix), {
      filter({ name, size }) {
        if (name.endsWith('.wasm')) runtimeBytes += size;
        return true;
      },
    });
    const files = Object.keys(members);
    expect(files).toEqual(expect.arrayContaining([`extension/${example}`, 'extension/dist/worker.js']));
    expect(files.filter((file) => /node_modules|\.ts$/.test(file))).toEqual([]);
    expect(statSync(vsix).size - runtimeBytes).toBeLessThan(2.5 * 2 ** 20);
    expect(statSync(vsix).size).toBeLessThan(7 * 2 ** 20);

    const unpacked = scratchFolder();
    for (const file of files.filter((name) => /^extension\/(dist\/|package\.json)/.test(name))) {
      mkdirSync(dirname(join(unpacked, file)), { recursive: true });
      writeFileSync(join(unpacked, file), members[file]);
    }
    expect(effectualWithSample(join(unpacked, 'extension/dist/cli.js'))).toBe(smallModel.effectual);
    expect(readFileSync(join(unpacked, 'extension/dist/third-party-notices.txt'), 'utf8')).toMatch(
      /onnxruntime-web \S+ \(MIT\)\s+MIT License/,
    );
    expect(run('git', ['status', '--porcelain'], { cwd: clone })).toBe('');
  });

  test('npm start takes a file from where the user stands', () => {
    const cwd = join(clone, 'mine');
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'a.lac'), design);
    const { status, stdout, stderr, calls } = start(cwd, 'a.lac');
    expect(status, stderr).toBe(0);
    expect(stdout).toContain('62.5%');
    expect(calls[1]).toContain(join('mine', 'a.lac'));
  });

  test('npm start fails on a missing file, and opens nothing', () => {
    const { status, stdout, stderr, calls } = start(clone, 'missing.lac');
    expect(status).not.toBe(0);
    expect(stdout + stderr).toContain('missing.lac');
    expect(calls).toEqual([]);
  });

  test('npm pack makes a package whose bin works', () => {
    const [{ filename }] = JSON.parse(npm(['pack', '--json', '--pack-destination', scratch], { cwd: clone }));
    const bin = install(join(scratch, filename));
    expect(cyclesFrom(bin)).toEqual([4, 16]);
    expect(effectualWithSample(bin)).toBe(smallModel.effectual);
  });
});

test('installed from a git URL, the bin works', () => {
  expect(cyclesFrom(install(`git+${pathToFileURL(repository)}`))).toEqual([4, 16]);
});
