import { ensureDependencies } from './dependencies.js';

/**
 * Takes a fresh clone to a built one.
 * @returns {Promise<void>}
 */
export async function installAndBuild() {
  ensureDependencies();
  const { buildAll } = await import('./build.js');
  if (!(await buildAll())) throw new Error('The build failed.');
}
