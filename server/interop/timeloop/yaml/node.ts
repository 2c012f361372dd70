import { ImportError, type ImportNote } from '../../import/importer.js';

export interface Place {
  file: string;
  line?: number;
}

export interface Entry {
  key: string;
  value: Node;
  /** Where the key stands, which an alias as the value does not tell. */
  place: Place;
  isRead?: boolean;
}

const LONGEST_EXCERPT = 60;
const MOST_NOTES = 500;

/** Timeloop's keywords are the same with hyphens and with underscores. We forgive their case too. */
export function keyword(text: string): string {
  return text.trim().toLowerCase().replaceAll('-', '_');
}

/** Text from a file, as a message shows it. */
export function excerpt(text: string): string {
  const plain = text.slice(0, LONGEST_EXCERPT).replace(/[\p{Cc}\p{Cf}]/gu, ' ');
  return `'${plain}${text.length > LONGEST_EXCERPT ? '...' : ''}'`;
}

export function refuse({ file, line }: Place, message: string): never {
  throw new ImportError(message, file, line);
}

/** A YAML value that knows its line, and which of its keys have been read. */
export class Node implements Place {
  readonly file: string;
  readonly line?: number;

  constructor(
    readonly content: string | { items: Node[] } | { entries: Entry[] } | undefined,
    place: Place,
    /** The nearest key above it. */
    readonly label: string,
    readonly tag?: string,
  ) {
    this.file = place.file;
    this.line = place.line;
  }

  get isText(): boolean {
    return typeof this.content === 'string';
  }

  get isList(): boolean {
    return typeof this.content === 'object' && 'items' in this.content;
  }

  get isMap(): boolean {
    return typeof this.content === 'object' && 'entries' in this.content;
  }

  get isEmpty(): boolean {
    return this.content === undefined || (!this.isText && (this.isMap ? this.entries : this.items).length === 0);
  }

  get text(): string {
    return typeof this.content === 'string' ? this.content.trim() : this.mistyped('a single value');
  }

  get isTrue(): boolean {
    if (/^(true|yes|on|y|1)$/i.test(this.text)) return true;
    return /^(false|no|off|n|0)$/i.test(this.text) ? false : this.mistyped('true or false');
  }

  /** A value by itself counts as a list of one. */
  get items(): Node[] {
    if (this.content === undefined) return [];
    return typeof this.content === 'object' && 'items' in this.content ? this.content.items : [this];
  }

  get entries(): Entry[] {
    if (this.content === undefined) return [];
    if (typeof this.content === 'object' && 'entries' in this.content) return this.content.entries;
    return this.mistyped("'key: value' pairs");
  }

  /** The value of the first of these keywords that has one. */
  get(...keywords: string[]): Node | undefined {
    const found = keywords.flatMap((wanted) => this.entries.filter(({ key }) => keyword(key) === wanted));
    for (const entry of found) entry.isRead = true;
    return found.find(({ value }) => value.content !== undefined)?.value;
  }

  need(...keywords: string[]): Node {
    return this.get(...keywords) ?? refuse(this, `'${keywords[0]}' is missing in ${excerpt(this.label)}.`);
  }

  /** The value under a user's name. Another case will do, unless it is one of the `rivals`. */
  named(name: string, rivals: readonly string[] = []): Node | undefined {
    const entry =
      this.entries.find(({ key }) => key === name) ??
      this.entries.find(({ key }) => keyword(key) === keyword(name) && !rivals.includes(key));
    if (entry) entry.isRead = true;
    return entry?.value.content === undefined ? undefined : entry.value;
  }

  /** A part of its text, as a value on the same line. */
  withText(text: string): Node {
    return new Node(text, this, this.label);
  }

  mistyped(wanted: string): never {
    const kind = this.isList ? 'a list' : this.isMap ? "'key: value' pairs" : 'nothing';
    const found = typeof this.content === 'string' ? excerpt(this.content) : kind;
    return refuse(this, `${excerpt(this.label)} needs ${wanted}, but has ${found}.`);
  }
}

/** The one of `known` that has this name, or else the only one that has it in another case. */
export function lookUp<Named extends { name: string }>(known: Named[], name: string, what: string, at: Place): Named {
  const alike = known.filter((each) => keyword(each.name) === keyword(name));
  const found = alike.length === 1 ? alike[0] : alike.find((each) => each.name === name);
  const names = known.map((each) => excerpt(each.name)).join(', ');
  return found ?? refuse(at, `There is no ${what} ${excerpt(name)}, only ${names}.`);
}

export function checkDistinct(named: { name: string; place: Place }[], what: string): void {
  const seen = new Set<string>();
  for (const { name, place } of named) {
    if (seen.has(name)) refuse(place, `There are two ${what} named ${excerpt(name)}.`);
    seen.add(name);
  }
}

export class Notes {
  private readonly notes = new Map<string, ImportNote>();

  add({ file, line }: Place, message: string): void {
    if (this.notes.size < MOST_NOTES) this.notes.set(`${file}:${line}:${message}`, { file, line, message });
    else this.notes.set('', { file, message: `Only the first ${MOST_NOTES} notes are given.` });
  }

  /** Reports each key of the map that nothing has read. */
  unread(map: Node): void {
    for (const { key, value, place, isRead } of map.entries) {
      if (!isRead && !value.isEmpty) this.add(place, `${excerpt(key)} has no equivalent, and is left out.`);
    }
  }

  list(): ImportNote[] {
    return [...this.notes.values()].sort((a, b) => a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0));
  }
}
