import { buildAll } from '../scripts/lib/build.js';

/** Many tests run the bundles. If one cannot be built the run fails, but the other tests still tell what they can. */
export async function setup() {
  if (!(await buildAll())) process.exitCode = 1;
}
