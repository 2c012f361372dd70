import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';

export interface Example {
  /** From the folder of examples, with forward slashes. */
  name: string;
  group: string;
  title: string;
  /** The first paragraph of its opening comment. */
  summary: string;
}

/** By folder, in the order shown. Any other folder holds libraries. */
const groups = { tutorial: 'Tutorial', classics: 'Classic designs', papers: 'Published designs' };

/** The files that cost or check something. */
export function listExamples(folder: string): Example[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.lac'))
    .map((path) => path.replaceAll(sep, '/'))
    .sort((a, b) => (orderOf(a) < orderOf(b) ? -1 : 1));
  const textOf = (name: string): string => (names.includes(name) ? readFileSync(join(folder, name), 'utf8') : '');
  return Object.entries(groups).flatMap(([top, group]) =>
    names.flatMap((name) => {
      const text = name.startsWith(`${top}/`) ? textOf(name) : '';
      if (!/^(mapping|cost|expect) /m.test(text)) return [];
      const comment = openingCommentOf(text);
      const summary = comment.split(/\n\s*\n/)[0].replace(/\s+/g, ' ');
      return {
        name,
        group,
        title: titleOf(name, `${comment} ${openingCommentOf(textOf(mainFileBeside(name)))}`),
        summary,
      };
    }),
  );
}

/** A design's own file has the name of its folder, and the citation. */
function mainFileBeside(name: string): string {
  const folder = posix.dirname(name);
  return `${folder}/${posix.basename(folder)}.lac`;
}

function orderOf(name: string): string {
  return name === mainFileBeside(name) ? `${posix.dirname(name)}/` : name;
}

function openingCommentOf(text: string): string {
  const comment = /^\s*(\/\*[^]*?\*\/|(\/\/.*\r?\n)+)/.exec(text)?.[1] ?? '';
  return comment.replace(/^[ \t]*(\/\/|\/\*+|\*(?!\/))|\*\/$/gm, '').trim();
}

/** The words of its path below the group. A name such as SCNN is spelt as the comment spells it. */
function titleOf(name: string, comment: string): string {
  const spellings = comment.match(/\b\w+[A-Z]\w*/g) ?? [];
  const spell = (word: string): string => spellings.find((each) => each.toLowerCase() === word) ?? word;
  const parts = new Set(name.slice(0, -'.lac'.length).split('/').slice(1));
  const phrases = [...parts].map((part) => part.replace(/^\d+-/, '').split('-').map(spell).join(' '));
  return phrases.join(': ').replace(/^[a-z](?![a-z]*[A-Z])/, (first) => first.toUpperCase());
}
