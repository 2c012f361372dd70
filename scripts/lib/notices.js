import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { inRepository } from './paths.js';

/**
 * The licences of the packages that the bundles take code from, which must go wherever the bundles go.
 * @param {string[]} inputs paths from the root of the repository
 * @returns {string}
 */
export function thirdPartyNotices(inputs) {
  const folders = inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set(folders)].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(inRepository(`${folder}/package.json`), 'utf8'));
    const files = readdirSync(inRepository(folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    // For packages that come without the text of their licence.
    const supplied = [inRepository(`scripts/lib/licenses/${name}.txt`)].filter((path) => existsSync(path));
    const paths = [...files.map((file) => inRepository(`${folder}/${file}`)), ...supplied];
    const texts = paths.map((path) => readFileSync(path, 'utf8').trim());
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
  const opening = 'Lacuna includes code from these npm packages, where their source can be had.';
  return `${[opening, ...new Set(notices.sort())].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
