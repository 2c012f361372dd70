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
