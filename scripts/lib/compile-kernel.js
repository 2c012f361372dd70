import { createHash } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { root } from './paths.js';

const sourceFile = join(root, 'server/simulator/kernel/assembly/kernel.ts');
const moduleFile = join(root, 'server/simulator/kernel/generated/binary.ts');
const options = { optimizeLevel: 3, shrinkLevel: 0, runtime: 'stub', noAssert: true, enable: ['simd'] };

/**
 * Compiles the simulator's kernel to WebAssembly, as a module that the bundles take in. The compiler is slow to
 * start, so an up-to-date module is left alone.
 * @returns {Promise<void>}
 */
export async function compileKernel() {
  const source = await readFile(sourceFile, 'utf8');
  const stamp = `// Generated from ${createHash('sha256')
    .update(source + JSON.stringify(options))
    .digest('hex')}\n`;
  if ((await readFile(moduleFile, 'utf8').catch(() => '')).startsWith(stamp)) return;
  const { default: asc } = await import('assemblyscript/asc');
  const { error, stderr, binary } = await asc.compileString(source, options);
  if (error || !binary) throw new Error(`The kernel does not compile:\n${stderr.toString()}`);
  await mkdir(dirname(moduleFile), { recursive: true });
  await writeFile(moduleFile, `${stamp}export const kernelBase64 = '${Buffer.from(binary).toString('base64')}';\n`);
}
