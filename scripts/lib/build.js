import { bundle, productBundles, replaceFile } from './bundle.js';
import { compileKernel } from './compile-kernel.js';
import { generateParser } from './generate-parser.js';
import { thirdPartyNotices } from './notices.js';
import { copyOnnxRuntime } from './onnx-runtime.js';
import { inRepository } from './paths.js';

/**
 * Steps that write git-ignored sources for the bundles to import, in order.
 * @type {(() => void | Promise<void>)[]}
 */
const generators = [generateParser, compileKernel];

/**
 * Generates sources and writes `dist/`. A step that fails is reported, and does not stop the others.
 * @returns {Promise<boolean>} whether every step succeeded
 */
export async function buildAll() {
  const outcomes = [];
  for (const generate of generators) outcomes.push(await attempt('generated sources', generate));
  /** @type {string[]} */
  const inputs = [];
  const bundles = productBundles.map((options) =>
    attempt(String(options.outfile), async () => void inputs.push(...(await bundle(options)))),
  );
  outcomes.push(...(await Promise.all([...bundles, attempt('ONNX Runtime', copyOnnxRuntime)])));
  const notices = 'dist/third-party-notices.txt';
  outcomes.push(
    await attempt(notices, () => replaceFile(inRepository(notices), Buffer.from(thirdPartyNotices(inputs)))),
  );
  return outcomes.every(Boolean);
}

/**
 * @param {string} target
 * @param {() => void | Promise<void>} step
 * @returns {Promise<boolean>}
 */
async function attempt(target, step) {
  try {
    await step();
    return true;
  } catch (error) {
    console.error(`Could not build ${target}. ${error instanceof Error ? error.message : String(error)}`);
    return false;
  }
}
