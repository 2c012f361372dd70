import { URI, type Lexer } from 'langium';
import { format } from '../../../language/assist/formatter.js';
import { sketchOf } from '../../../language/assist/reading/read.js';
import { endOf, listedIn, type Declaration, type Sketch } from '../../../language/assist/sketch.js';
import { keepsOf } from '../../../language/model/holes.js';
import type { SourceRange } from '../../../language/model/source.js';
import { formatsByKeep, keptCuts } from './fill.js';
import type { Found, SearchOutcome } from './search.js';
import type { Candidate, Space } from './space.js';

/** By offsets in one text. */
export interface Splice {
  from: number;
  to: number;
  text: string;
}

/** The splices do not overlap. */
export function spliced(text: string, splices: Splice[]): string {
  return splices
    .toSorted((a, b) => b.from - a.from || b.to - a.to)
    .reduce((whole, splice) => whole.slice(0, splice.from) + splice.text + whole.slice(splice.to), text);
}

/** Writes what a search found into the text that it came from, whose comments and names it keeps. */
export class Writer {
  private readonly sketches = new Map<string, Sketch>();
  private readonly names = new Set<string>();

  /** `textOf` gives a file, by its URI, as it was compiled. */
  constructor(
    private readonly lexer: Lexer,
    private readonly textOf: (file: string) => string,
  ) {}

  /** In the subject's own file. `place` picks a runner-up, where there is one. */
  splicesFor({ subject, found }: SearchOutcome, place = 0): Splice[] {
    const declaration = this.declarationAt(subject.source);
    const [from, to] = [declaration.keyword.startOffset, endOf(declaration.last)];
    const candidateOf = ({ finalists }: Found): Candidate => (finalists.at(place) ?? finalists[0]).candidate;
    if (!('layers' in subject)) return [{ from, to, text: this.mappingText(found[0].space, candidateOf(found[0])) }];

    const named = found.map((each) => ({ ...each, name: this.freeName(each, declaration.file) }));
    const newline = /\r\n/.test(declaration.file.text.getText()) ? '\r\n' : '\n';
    const mappings = named.map((each) => {
      const header = this.layerHeader(each, each.name, subject.name);
      return newline + newline + this.mappingText(each.space, candidateOf(each), header).replace(/\r?\n/g, newline);
    });
    const lists = listedIn(declaration, 'mapping').flatMap(({ token }): Splice[] => {
      const own = named.filter(({ space }) => space.mapping.name === token.image).map(({ name }) => name);
      const text = wrapped(own, newline);
      return own.length > 0 ? [{ from: token.startOffset, to: endOf(token), text }] : [];
    });
    const lineEnd = to + (/^[ \t]*\/\/.*/.exec(declaration.file.text.getText().slice(to))?.[0].length ?? 0);
    return [...lists, { from: lineEnd, to: lineEnd, text: mappings.join('') }];
  }

  /** The whole declaration, formatted. `header` replaces all before its block. */
  mappingText(space: Space, candidate: Candidate, header?: string): string {
    const { file, keyword, last, headerEnd = keyword } = this.declarationAt(space.mapping.source);
    const content = file.text.getText();
    const splices = holeSplices(space, candidate, file);
    if (header) splices.push({ from: keyword.startOffset, to: endOf(headerEnd), text: header });
    const text = spliced(content.slice(0, endOf(last)), splices).slice(keyword.startOffset);
    return (format(sketchOf(this.lexer, file.uri, text), this.lexer) ?? text).trimEnd();
  }

  private layerHeader({ space, layers }: Found, name: string, cost: string): string {
    const declaration = this.declarationAt(space.mapping.source);
    const [architecture] = listedIn(declaration, 'architecture');
    const { tokens, text } = declaration.file;
    const layer = listedIn(declaration, 'layer').at(0);
    const last = layer ? tokens[tokens.indexOf(layer.token) - 2] : (declaration.headerEnd ?? architecture.token);
    const machine = text.getText().slice(architecture.token.startOffset, endOf(last));
    const list = wrapped(
      layers.map((each) => each.name),
      '\n',
    );
    return `mapping ${name}: ${space.mapping.workload.name} on ${machine} for ${list} of ${cost}`;
  }

  private freeName({ space, layers }: Found, file: Sketch): string {
    const wanted = `${space.mapping.name}_${layers[0].name}`;
    const isTaken = (name: string): boolean => this.names.has(name) || file.tokens.some(({ image }) => image === name);
    let name = wanted;
    for (let copy = 2; isTaken(name); copy++) name = `${wanted}_${copy}`;
    this.names.add(name);
    return name;
  }

  private declarationAt({ file, line, column }: SourceRange): Declaration {
    const sketch = this.sketches.get(file) ?? sketchOf(this.lexer, URI.parse(file), this.textOf(file));
    this.sketches.set(file, sketch);
    const offset = sketch.text.offsetAt({ line: line - 1, character: column - 1 });
    const declaration = sketch.declarations.find(({ name }) => name?.token.startOffset === offset);
    if (!declaration) throw new Error('The file has changed since the search began.');
    return declaration;
  }
}

function holeSplices(space: Space, candidate: Candidate, { text }: Sketch): Splice[] {
  const { holes, workload } = space.mapping;
  const at = ({ line, column, endLine, endColumn }: SourceRange, replacement = ''): Splice => ({
    from: text.offsetAt({ line: line - 1, character: column - 1 }),
    to: text.offsetAt({ line: endLine - 1, character: endColumn - 1 }),
    text: replacement,
  });
  const erase = (splice: Splice): Splice => withItsLine(splice, text.getText());
  const cutText = (cut: number): string => {
    const [{ fixed, index }, step] = [space.cuts[cut], candidate.steps[cut]];
    return fixed?.text ?? workload.indices[index].name + (step > 1 ? ` by ${step}` : '');
  };

  const loops = keptCuts(space, candidate).flatMap((cuts, loop): Splice[] => {
    const { written, policies, anyOrder, cuts: all } = holes.loops[loop];
    const { to } = at(written.whole);
    if (cuts.length === 0) return [erase(at(space.loops[loop].source)), erase({ from: to - 1, to, text: '' })];
    const isOpen = anyOrder || all.some(({ fixed }) => !fixed);
    return [
      ...(isOpen ? [at(written.cuts, cuts.map(cutText).join(', '))] : []),
      ...(written.policy ? [at(written.policy, policies?.[candidate.policies[loop]].text)] : []),
    ];
  });
  const chosen = formatsByKeep(space, candidate);
  const keeps = keepsOf(space.mapping).flatMap((keep, place): Splice[] => {
    const { written } = holes.keeps[place];
    const tiles = (chosen.get(keep) ?? []).map(({ tensor, format }) => workload.tensors[tensor].name + format.text);
    const list = at(written.tiles, tiles.join(', '));
    if (!text.getText().slice(list.from, list.to).includes('?')) return [];
    return [tiles.length > 0 ? list : erase(at(written.whole))];
  });
  return [...loops, ...keeps];
}

/** An erasure that would leave its line blank takes the line too. */
export function withItsLine(splice: Splice, text: string): Splice {
  const start = text.lastIndexOf('\n', splice.from - 1) + 1;
  const rest = /^[ \t]*\r?\n/.exec(text.slice(splice.to));
  const isAlone = rest && text.slice(start, splice.from).trim() === '';
  return isAlone ? { ...splice, from: start, to: splice.to + rest[0].length } : splice;
}

/** Short enough for a line that has other things on it. */
function wrapped(names: string[], newline: string): string {
  const lines = [''];
  for (const name of names) {
    if (lines[lines.length - 1].length + name.length > (lines.length > 1 ? 100 : 50)) lines.push('');
    lines[lines.length - 1] += `${name}, `;
  }
  return lines
    .map((line) => line.trimEnd())
    .join(`${newline}  `)
    .slice(0, -1);
}
