import type { Lexer, URI } from 'langium';
import { resolvePathFrom } from '../workspace/paths.js';
import { sketchOf } from './reading/read.js';
import { contentOf, type Sketch } from './sketch.js';

/** The world outside a document. Whatever cannot be read is empty or undefined. */
export interface Files {
  /** As it stands in the editor, or else on disk. */
  textOf(uri: URI): string | undefined;
  isFile(uri: URI): boolean;
  entriesOf(folder: URI): { name: string; isFolder: boolean }[];
  /** The arrays of an archive. */
  keysOf(archive: URI): string[];
}

const maxSketches = 512;

/** The sketch of any file's present text. */
export class Library {
  private readonly sketches = new Map<string, Sketch>();

  constructor(
    readonly lexer: Lexer,
    readonly files: Files,
  ) {}

  get(uri: URI): Sketch | undefined {
    const text = this.files.textOf(uri);
    if (text === undefined) return undefined;
    const known = this.sketches.get(uri.toString());
    if (known?.text.getText() === text) return known;
    if (this.sketches.size >= maxSketches) this.sketches.clear();
    const sketch = sketchOf(this.lexer, uri, text);
    this.sketches.set(uri.toString(), sketch);
    return sketch;
  }
}

export function importedBy({ uri, declarations }: Sketch): URI[] {
  return declarations.flatMap(({ keyword, last }) => {
    if (keyword.image !== 'import' || !/\.lac"$/i.test(last.image)) return [];
    return resolvePathFrom(contentOf(last), uri) ?? [];
  });
}
