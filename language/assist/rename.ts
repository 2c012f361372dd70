import { TextDocument, UriUtils, type Lexer } from 'langium';
import type { TextEdit } from 'vscode-languageserver';
import { contextualKeywords, declarationKeywords, type Token } from '../parser/tokens.js';
import { generators } from '../registry/generators.js';
import { registry } from '../registry/index.js';
import type { Signature } from '../registry/signature.js';
import { Names } from './names.js';
import { locationOf, meaningAt, usesOf } from './navigation.js';
import { sketchOf } from './reading/read.js';
import type { Definition, Kind, Sketch, Use } from './sketch.js';

/** Its message tells the user why. */
export class RenameRefusal extends Error {}

export interface Renaming {
  changes: Record<string, TextEdit[]>;
  /** A consequence that the user should hear of. */
  caution?: string;
}

/** Kinds that share their names. */
const namespaces: Partial<Record<Kind, Kind>> = { index: 'parameter', constant: 'parameter', cost: 'mapping' };

export function renameTargetAt(sketch: Sketch, offset: number, names: Names): { token: Token; target: Definition } {
  const { token, targets } = meaningAt(sketch, offset, names);
  if (!token || targets.length === 0) throw new RenameRefusal('Only a name that a file declares can be renamed.');
  if (targets.length > 1)
    throw new RenameRefusal(`Here '${token.image}' means several things. Rename it where it is declared.`);
  return { token, target: targets[0] };
}

/** Renames in `workspace`, and refuses unless every name there keeps its meaning. */
export function rename(target: Definition, name: string, workspace: Sketch[], names: Names, lexer: Lexer): Renaming {
  if (name === target.name) return { changes: {} };
  checkSpelling(name, target.kind);
  const files = workspace.filter((file) => names.reachableFrom(file).includes(target.declaration.file));
  checkDuplicates(target, name, files, names);
  for (const file of files) {
    const unread = file.skipped.find(({ image }) => image === target.name);
    if (unread)
      throw new RenameRefusal(
        `Fix the syntax error first: it hides what '${target.name}' means on ${lineOf(unread, file)}.`,
      );
  }

  const changes: Renaming['changes'] = {};
  for (const { uri, range } of [target, ...usesOf([target], files, names)].map(locationOf)) {
    (changes[uri] ??= []).push({ range, newText: name });
  }
  const renamed = new Names((uri) => {
    const [file, edits] = [names.sketchAt(uri), changes[uri.toString()]];
    return file && edits ? sketchOf(lexer, uri, TextDocument.applyEdits(file.text, edits)) : file;
  });
  for (const file of files) {
    const after = renamed.sketchAt(file.uri) ?? file;
    const changed = file.uses.find(
      (use, at) =>
        [target.name, name].includes(use.token.image) &&
        meaningOf(use, names) !== meaningOf(after.uses.at(at), renamed),
    );
    if (changed)
      throw new RenameRefusal(
        `That would change what '${changed.token.image}' means on ${lineOf(changed.token, file)}.`,
      );
    if (after.uses.length !== file.uses.length || (after.isBroken && !file.isBroken)) {
      throw new RenameRefusal(`'${name}' would be read as a keyword or a unit in ${UriUtils.basename(file.uri)}.`);
    }
  }
  return { changes, caution: cautionOn(target, names) };
}

function checkSpelling(name: string, kind: Kind): void {
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    throw new RenameRefusal('A name is made of ASCII letters, digits and _, and does not start with a digit.');
  }
  if (declarationKeywords.includes(name) && !contextualKeywords.includes(name)) {
    throw new RenameRefusal(`'${name}' is a reserved word.`);
  }
  const bare = registry.function.filter(({ parameters }) => parameters.length === 0);
  const builtIns: Partial<Record<Kind, Signature[]>> = {
    parameter: bare,
    constant: bare,
    variable: bare,
    function: [...registry.function, ...registry.generator],
    format: registry.format,
  };
  if (builtIns[kind]?.some((each) => each.name === name)) {
    throw new RenameRefusal(`'${name}' is built in, so a ${kind} of that name would be ambiguous.`);
  }
}

function checkDuplicates(target: Definition, name: string, files: Sketch[], names: Names): void {
  const { declaration } = target;
  const own = declaration.variables.find((variable) => variable === target);
  const members = own ? declaration.variables.filter(({ scope }) => scope === own.scope) : declaration.members;
  const neighbours = declaration.name === target ? files.flatMap((file) => names.declaredFor(file)) : members;
  const namespaceOf = ({ kind }: Definition): Kind => namespaces[kind] ?? kind;
  const clash = neighbours.find((other) => other.name === name && namespaceOf(other) === namespaceOf(target));
  if (clash)
    throw new RenameRefusal(`'${name}' is already declared on ${lineOf(clash.token, clash.declaration.file)}.`);
}

/** In terms that a rename leaves alone. */
function meaningOf(use: Use | undefined, names: Names): string | undefined {
  const idOf = (target: Definition): string => {
    const { uri, definitions } = target.declaration.file;
    return `${uri.toString()}#${definitions.indexOf(target)}`;
  };
  return use && names.targetsOf(use).map(idOf).join();
}

/** A generator's draw depends on the names of its tensor and layer. */
function cautionOn({ kind, statement }: Definition, names: Names): string | undefined {
  if (kind !== 'tensor' && kind !== 'layer') return undefined;
  const tensors = kind === 'tensor' ? [statement] : (names.usedBy(statement, 'workload')?.statements ?? []);
  const mayDraw = (use: Use): boolean => {
    if (use.slot.is === 'builtIn') return generators.some(({ name }) => name === use.token.image);
    const isData = use.slot.is === 'value' && !!use.slot.place.takesData;
    return isData && names.targetsOf(use).some(({ kind }) => kind === 'parameter' || kind === 'constant');
  };
  if (!tensors.some(({ uses }) => uses.some(mayDraw))) return undefined;
  return `Random data is drawn by the name of its ${kind}, so this rename can change the figures.`;
}

function lineOf(token: Token, file: Sketch): string {
  return `line ${token.startLine} of ${UriUtils.basename(file.uri)}`;
}
