import fc from 'fast-check';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inRepository } from '../../scripts/lib/paths.js';

export function lacFilesIn(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.lac'));
  return names
    .sort()
    .map((name) => ({ name, path: join(folder, name), text: readFileSync(join(folder, name), 'utf8') }));
}

export const examples = lacFilesIn(inRepository('examples'));
/** Small files that use the rest of the language. */
export const seeds = lacFilesIn(inRepository('test/support/seeds'));

/** `LACUNA_SEED` and `LACUNA_RUNS` draw other, or more, cases. */
export function drawing(runs: number) {
  return { seed: Number(process.env.LACUNA_SEED ?? 5), numRuns: Number(process.env.LACUNA_RUNS ?? runs) };
}

const insertions = [
  ...'{}()[]",.:=-/*\n\r\0é😀',
  '/*',
  '//',
  ' 0',
  ' 1e999',
  ' for ',
  ' cost ',
  ' let ',
  ' format ',
  ' stage ',
  ' and ',
  ' < ',
  ' mapping ',
  ' __proto__ ',
];
const kinds = ['cut', 'delete', 'insert', 'repeat', 'drop line', 'swap word', 'change number'] as const;

/** Spread evenly, where fast-check's own numbers would favour the two ends of a file. */
const share = fc.noBias(fc.nat(9999)).map((drawn) => drawn / 10_000);

export const mutation = fc.record({ kind: fc.noBias(fc.constantFrom(...kinds)), where: share, what: share });

type Mutation = { kind: (typeof kinds)[number]; where: number; what: number };

/** The new text, and the offset at which the user would be. */
export function mutate(text: string, { kind, where, what }: Mutation) {
  const pick = <T>(choices: T[], share: number) => choices[Math.floor(share * choices.length)];
  const splice = (start: number, length: number, inserted = '') => ({
    text: text.slice(0, start) + inserted + text.slice(start + length),
    offset: start + inserted.length,
  });
  const replace = (pattern: RegExp, by: (old: string) => string) => {
    const match = pick([...text.matchAll(pattern)], where);
    return match ? splice(match.index, match[0].length, by(match[0])) : splice(0, 0);
  };
  const [at, length] = [Math.floor(where * text.length), 1 + Math.floor(what * 30)];
  const changes = {
    cut: () => splice(at, text.length),
    delete: () => splice(at, length),
    insert: () => splice(at, 0, pick(insertions, what)),
    repeat: () => splice(at, 0, text.slice(at, at + length)),
    'drop line': () => replace(/^ +.*\n/gm, () => ''),
    'swap word': () => replace(/\w+/g, () => pick(text.match(/\w+/g) ?? [''], what)),
    'change number': () => replace(/(?<=(by|=|\[) ?)\d+/g, (old) => String(Math.ceil(Number(old) * what))),
  };
  return changes[kind]();
}
