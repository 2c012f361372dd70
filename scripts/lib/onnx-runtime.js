import { copyFile, mkdir, rename, stat, utimes } from 'node:fs/promises';
import { inRepository } from './paths.js';

/** ONNX Runtime looks for these beside the bundle that holds its API. */
const files = ['ort-wasm-simd-threaded.mjs', 'ort-wasm-simd-threaded.wasm'];

/**
 * Copies the runtime to `dist/`, unless it is there. It has 15 MB, so sizes and times are compared instead of bytes.
 * @returns {Promise<void>}
 */
export async function copyOnnxRuntime() {
  await mkdir(inRepository('dist'), { recursive: true });
  for (const name of files) {
    const [source, target] = [inRepository(`node_modules/onnxruntime-web/dist/${name}`), inRepository(`dist/${name}`)];
    const [wanted, present] = await Promise.all([stat(source), stat(target).catch(() => undefined)]);
    if (present?.size === wanted.size && Math.abs(present.mtimeMs - wanted.mtimeMs) < 2000) continue;
    const draft = `${target}.${process.pid}.tmp`;
    await copyFile(source, draft);
    await utimes(draft, wanted.atime, wanted.mtime);
    await rename(draft, target);
  }
}
