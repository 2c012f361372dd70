import { homedir } from 'node:os';
import { fileURLToPath } from 'node:url';
import { resolve } from 'node:path';

export const root = resolve(fileURLToPath(import.meta.url), '../../..');

/**
 * @param {...string} parts
 * @returns {string} the absolute path of a file of the repository
 */
export function inRepository(...parts) {
  return resolve(root, ...parts);
}

/** The example that `npm start` costs and the README shows. */
export const showcase = inRepository('examples/tutorial/04-balanced-convolution.lac');

/** Holds the editors that tests download. It is outside the checkout, so every clone shares it. */
export const cacheFolder =
  process.env.LACUNA_CACHE || resolve(process.env.XDG_CACHE_HOME || resolve(homedir(), '.cache'), 'lacuna');
