import type { Hover } from 'vscode-languageserver';
import type { Names } from './names.js';
import { meaningAt } from './navigation.js';
import { commentOf, headingOf, rangeOf, type Sketch } from './sketch.js';

/** How the name at the caret is declared, and its comment. It has no figures, so it needs no check of the file. */
export function briefHover(sketch: Sketch, offset: number, names: Names): Hover | undefined {
  const { token, targets } = meaningAt(sketch, offset, names);
  if (!token || targets.length !== 1) return undefined;
  const value = [headingOf(targets[0]), commentOf(targets[0])].filter(Boolean).join('\n\n');
  return { contents: { kind: 'plaintext', value }, range: rangeOf(sketch, token) };
}
