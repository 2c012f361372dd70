import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/**
 * The published designs among the examples: each folder of `papers/`, and then `classics/`.
 * @param {string} examples
 * @returns {{ name: string, path: string }[]}
 */
export function designFolders(examples) {
  const papers = join(examples, 'papers');
  const entries = existsSync(papers) ? readdirSync(papers, { withFileTypes: true }) : [];
  const names = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  return [
    ...names.sort().map((name) => ({ name, path: join(papers, name) })),
    { name: 'classics', path: join(examples, 'classics') },
  ].filter(({ path }) => existsSync(path));
}
