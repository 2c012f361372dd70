import type { DocumentLink, Location, LocationLink } from 'vscode-languageserver';
import type { Token } from '../parser/tokens.js';
import { resolvePathFrom } from '../workspace/paths.js';
import type { Files } from './library.js';
import type { Names } from './names.js';
import { contentOf, endOf, rangeOf, type Definition, type Sketch, type Use } from './sketch.js';

export type Occurrence = Definition | Use;

/** The name at the caret, and what it means. */
export function meaningAt(sketch: Sketch, offset: number, names: Names): { token?: Token; targets: Definition[] } {
  const touches = ({ token }: Occurrence): boolean => token.startOffset <= offset && offset <= endOf(token);
  const definition = sketch.definitions.find(touches);
  if (definition) return { token: definition.token, targets: [definition] };
  const use = sketch.uses.find(touches);
  return { token: use?.token, targets: use ? names.targetsOf(use) : [] };
}

export function definitionsAt(sketch: Sketch, offset: number, names: Names): LocationLink[] {
  const { token, targets } = meaningAt(sketch, offset, names);
  return targets.map((target) => {
    const { file, name, keyword, last } = target.declaration;
    return {
      originSelectionRange: token && rangeOf(sketch, token),
      targetUri: file.uri.toString(),
      targetRange: name === target ? rangeOf(file, keyword, last) : rangeOf(file, target.token, target.last),
      targetSelectionRange: rangeOf(file, target.token),
    };
  });
}

export function usesOf(targets: Definition[], files: Sketch[], names: Names): Use[] {
  return files
    .flatMap(({ uses }) => uses.filter(({ token }) => token.image === targets.at(0)?.name))
    .filter((use) => names.targetsOf(use).some((target) => targets.includes(target)));
}

export function locationOf({ declaration: { file }, token }: Occurrence): Location {
  return { uri: file.uri.toString(), range: rangeOf(file, token) };
}

/** A link on each path that leads to a file. */
export function linksOf(sketch: Sketch, files: Files): DocumentLink[] {
  return sketch.paths.flatMap((path) => {
    const target = resolvePathFrom(contentOf(path), sketch.uri);
    if (!target || !files.isFile(target)) return [];
    const [start, end] = [path.startOffset + 1, endOf(path) - 1].map((offset) => sketch.text.positionAt(offset));
    return { range: { start, end }, target: target.toString() };
  });
}
