import { readFileSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { decodeText } from '../../../../language/text.js';
import { Node, excerpt, refuse, type Entry, type Notes, type Place } from './node.js';
import { parseYaml, type Reading } from './parse.js';

const MOST_BYTES = 2 * 2 ** 20;
const MOST_FILES = 200;
const DEEPEST_INCLUDE = 8;
const yamlName = /\.ya?ml$/i;
/** The one piece of Jinja that timeloopfe's layer files rely on. */
const includeLine = /^\{\{ *include_text\( *['"]([^'"\n]+)['"] *\) *\}\}[ \t]*$/gm;

/** The top-level keys of all the files, as one map in which a key may come several times. */
export function readSections(paths: string[], notes: Notes): Node {
  const reader = new FileReader(notes);
  const files = [...new Set(paths.flatMap(filesAt))];
  const entries = files.flatMap((file) => reader.sectionsOf(file));
  return new Node({ entries }, { file: files.at(0) ?? paths[0] }, 'the input');
}

export function sectionsOfText(text: string, file: string, notes: Notes): Node {
  return new Node({ entries: new FileReader(notes).parse(text, file) }, { file }, 'the input');
}

function filesAt(path: string): string[] {
  if (!attempt({ file: path }, path, () => statSync(path)).isDirectory()) return [path];
  const names = attempt({ file: path }, path, () => readdirSync(path, { recursive: true, encoding: 'utf8' }));
  const files = names.filter((name) => yamlName.test(name)).sort();
  return files.length > 0 ? files.map((name) => join(path, name)) : refuse({ file: path }, 'It holds no .yaml file.');
}

function attempt<Value>(from: Place, path: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    const { code = 'unknown cause' } = error as NodeJS.ErrnoException;
    const subject = path === from.file ? 'The file' : `The included file ${path.replace(/\p{Cc}/gu, ' ')}`;
    return refuse(from, `${subject} ${code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`}.`);
  }
}

class FileReader implements Reading {
  readonly anchors = new Map<string, Node>();
  private depth = 0;
  private files = 0;
  private bytes = 0;

  constructor(readonly notes: Notes) {}

  sectionsOf(file: string, from: Place = { file }): Entry[] {
    const stats = attempt(from, file, () => statSync(file));
    if (!stats.isFile()) refuse(from, 'This is not a regular file.');
    if (/\.cfg$/i.test(file)) refuse(from, "Timeloop's libconfig files are not read. Give the same input as YAML.");
    this.bytes += stats.size;
    if (this.bytes > MOST_BYTES)
      refuse(from, 'The inputs come to more than 2 MiB, which is too much for Timeloop YAML.');
    if (++this.files > MOST_FILES) refuse(from, `There are more than ${MOST_FILES} input files.`);
    return this.parse(decodeText(attempt(from, file, () => readFileSync(file))), file);
  }

  parse(saved: string, file: string): Entry[] {
    if (saved.includes('\0')) refuse({ file }, 'This is a binary file, not YAML.');
    const lines = saved
      .replace(/[\u00a0\u202f]/g, ' ')
      .replace(/[\ufeff\u200b]/g, '')
      .split(/\r?\n|\r/);
    const included: Entry[][] = [];
    const plain = lines.map((line, index) => {
      const place = { file, line: index + 1 };
      const rest = line.replace(includeLine, (_, path: string) => {
        included.push(this.include(path, place).entries);
        return '';
      });
      if (/^[^#]*(\{\{ *[a-z_]|\{%)/i.test(rest))
        refuse(place, 'This is a Jinja template. Render it, and import the result.');
      return rest;
    });
    const documents = parseYaml(plain.join('\n'), file, this);
    const stray = documents.find((document) => !document.isMap && !document.isEmpty);
    if (stray) refuse(stray, "This is no Timeloop input, which has sections such as 'problem:' and 'architecture:'.");
    return [...included.flat(), ...documents.flatMap((document) => document.entries)];
  }

  include(path: string, from: Place): Node {
    if (!yamlName.test(path)) refuse(from, `Only .yaml files can be included, and ${excerpt(path)} is none.`);
    if (++this.depth > DEEPEST_INCLUDE) refuse(from, `Includes go more than ${DEEPEST_INCLUDE} deep, or in a circle.`);
    const file = resolve(dirname(from.file), path);
    const entries = this.sectionsOf(file, from);
    this.depth--;
    return new Node({ entries }, { file, line: 1 }, path);
  }
}
