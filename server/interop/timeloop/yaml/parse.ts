import { Composer, Lexer, LineCounter, Parser, isAlias, isMap, isScalar, isSeq, type CST } from 'yaml';
import { Node, excerpt, refuse, type Entry, type Notes, type Place } from './node.js';

const DEEPEST = 64;
const MOST_TOKENS = 400_000;
/** With every alias written out. */
const MOST_VALUES = 200_000;
const MOST_KEYS = 2000;
const LONGEST_TEXT = 100_000;

/** What the files of one import share. */
export interface Reading {
  notes: Notes;
  anchors: Map<string, Node>;
  /** The value of another file, for `!include`. */
  include(path: string, from: Place): Node;
}

/** The documents of a YAML text. All scalars stay text, so that a dimension may be called N or Y. */
export function parseYaml(text: string, file: string, reading: Reading): Node[] {
  const lines = new LineCounter();
  const placeAt = (offset: number): Place => ({ file, line: Math.max(1, lines.linePos(offset).line) });
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, merge: false });
  const documents = composer.compose(tokensOf(text, lines, placeAt));
  return Array.from(documents, ({ contents, errors }) => {
    for (const { code, message, pos } of errors)
      refuse(placeAt(pos[0]), `This is not valid YAML: ${causeOf(code, message)}.`);
    return new Converter(reading, placeAt).convert(contents, 'the file', { file, line: 1 }, true);
  });
}

function causeOf(code: string, message: string): string {
  if (code === 'TAB_AS_INDENT') return 'it is indented with tabs, where YAML needs spaces';
  if (code === 'MULTILINE_IMPLICIT_KEY') return "a line is no 'key: value'. Start a title or a comment with #";
  return message
    .split('\n')[0]
    .slice(0, 200)
    .replace(/\p{Cc}/gu, ' ');
}

/** Stops at the limits while the text is still flat, as the library recurses from there on. */
function* tokensOf(text: string, lines: LineCounter, placeAt: (offset: number) => Place): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      if (token.type === 'error')
        refuse(placeAt(token.offset), `This is not valid YAML: ${causeOf('', token.message)}.`);
      yield token;
    }
    if (parser.stack.length > DEEPEST) refuse(placeAt(parser.offset), `This is nested more than ${DEEPEST} deep.`);
    if (++count > MOST_TOKENS) refuse(placeAt(parser.offset), 'The file holds too many values for a Timeloop input.');
  }
  yield* parser.end();
}

const extents = new WeakMap<Node, { values: number; depth: number }>();

/** Aliases share their values, so this is where a small file shows that it stands for a huge one. */
function measured(node: Node): Node {
  const children = node.isMap ? node.entries.map(({ value }) => value) : node.isList ? node.items : [];
  const extent = { values: 1, depth: 1 };
  for (const child of children) {
    const { values = 1, depth = 1 } = extents.get(child) ?? {};
    extent.values += values;
    extent.depth = Math.max(extent.depth, depth + 1);
  }
  if (extent.values > MOST_VALUES) refuse(node, 'With its aliases written out, this holds too many values.');
  if (extent.depth > DEEPEST) refuse(node, `With its aliases written out, this is nested more than ${DEEPEST} deep.`);
  extents.set(node, extent);
  return node;
}

class Converter {
  private mergedKeys = 0;

  constructor(
    private readonly reading: Reading,
    private readonly placeAt: (offset: number) => Place,
  ) {}

  convert(source: unknown, label: string, near: Place, isRoot = false): Node {
    if (isAlias(source)) {
      const message = `The alias ${excerpt(`*${source.source}`)} has no complete anchor before it.`;
      return this.reading.anchors.get(source.source) ?? refuse(this.placeOf(source, near), message);
    }
    if (!isScalar(source) && !isSeq(source) && !isMap(source)) return new Node(undefined, near, label);
    const place = this.placeOf(source, near);
    let node: Node;
    if (isScalar(source)) {
      const text = String(source.source);
      if (text.length > LONGEST_TEXT) refuse(place, `${excerpt(label)} is too long a text.`);
      const isNull = source.type === 'PLAIN' && /^(|~|null|none)$/i.test(text);
      node = new Node(isNull ? undefined : text, place, label, source.tag);
      if (source.tag === '!include') node = this.reading.include(text, place);
    } else if (isSeq(source)) {
      const items = source.items.map((item) => this.convert(item, label, place));
      node = measured(new Node({ items }, place, label, source.tag));
    } else {
      if (source.items.length > MOST_KEYS) refuse(place, `${excerpt(label)} has more than ${MOST_KEYS} keys.`);
      const written = source.items.map(({ key, value }) => this.entryOf(key, value, place));
      // Files are often joined into one, so a section may come twice.
      node = measured(new Node({ entries: isRoot ? written : this.merged(written) }, place, label, source.tag));
    }
    if (source.anchor) this.reading.anchors.set(source.anchor, node);
    return node;
  }

  private placeOf({ range }: { range?: number[] | null }, near: Place): Place {
    return range ? this.placeAt(range[0]) : near;
  }

  private entryOf(source: unknown, value: unknown, near: Place): Entry {
    if (!isScalar(source)) refuse(near, 'A key must be a plain name. Fill in a {{ template }} before importing it.');
    const key = String(source.source);
    const place = this.placeOf(source, near);
    return { key, place, value: this.convert(value, key, place) };
  }

  /** `<<` brings in the keys of another map. timeloopfe's `<<<` does so at every depth. */
  private merged(written: Entry[]): Entry[] {
    const isMerge = ({ key }: Entry): boolean => key === '<<' || key === '<<<';
    const own = new Map<string, Entry>();
    for (const entry of written.filter((each) => !isMerge(each))) {
      const earlier = own.get(entry.key);
      if (earlier && earlier.value.content !== entry.value.content) {
        this.reading.notes.add(earlier.place, `${excerpt(entry.key)} is given again below, so this is left out.`);
      }
      own.set(entry.key, entry);
    }
    for (const { key, value } of written.filter(isMerge)) {
      for (const base of value.items) this.inherit(own, base, key === '<<<');
    }
    return [...own.values()];
  }

  private inherit(own: Map<string, Entry>, base: Node, isDeep: boolean): void {
    this.mergedKeys += base.entries.length + 1;
    if (this.mergedKeys > MOST_VALUES) refuse(base, 'With its aliases written out, this holds too many values.');
    for (const entry of base.entries) {
      const present = own.get(entry.key);
      if (!present) own.set(entry.key, entry);
      else if (isDeep) own.set(entry.key, { ...present, value: this.joined(present.value, entry.value) });
    }
    if (own.size > MOST_KEYS) refuse(base, `This merges into more than ${MOST_KEYS} keys.`);
  }

  private joined(own: Node, base: Node): Node {
    if (own.isList && base.isList) return measured(new Node({ items: [...own.items, ...base.items] }, own, own.label));
    if (!own.isMap || !base.isMap) return own;
    const entries = new Map(own.entries.map((entry) => [entry.key, entry]));
    this.inherit(entries, base, true);
    return measured(new Node({ entries: [...entries.values()] }, own, own.label, own.tag));
  }
}
