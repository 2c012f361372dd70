import { AstUtils, UriUtils, type AstNode, type Reference } from 'langium';
import { formatList } from '../format.js';
import * as ast from '../generated/ast.js';
import { abandon, fail, failUnknown, sourceIn } from '../problem.js';
import { importsOf } from '../workspace/imports.js';
import type { SymbolKind, Symbols, SymbolTable } from './symbols.js';

const nouns: Record<SymbolKind, string> = {
  tensor: 'a tensor',
  index: 'an index',
  parameter: 'a parameter',
  function: 'a function',
  variable: 'a variable',
  compute: 'a product',
  format: 'a format',
  axis: 'an axis',
  memory: 'a memory',
  unit: 'a unit',
  workload: 'a workload',
  architecture: 'an architecture',
  mapping: 'a mapping',
  network: 'a network',
  cost: 'a cost',
  sweep: 'a sweep',
  costed: 'a mapping or a cost',
};

const unknownWords: Partial<Record<SymbolKind, string>> = {
  parameter: 'name',
  costed: 'mapping or cost',
  compute: 'product',
};

const importedKinds: SymbolKind[] = ['workload', 'architecture', 'mapping', 'network', 'costed', 'parameter', 'format'];

/** The one symbol that a name means, or a failure that says why there is none. `builtIns` are suggested too. */
export function resolve<Kind extends SymbolKind>(
  symbols: SymbolTable,
  kind: Kind,
  reference: Reference,
  place: AstNode,
  builtIns: string[] = [],
): Symbols[Kind] {
  const name = reference.$refText;
  const visible = symbols.visible(kind, place);
  const matches = visible.filter((symbol) => symbol.name === name);
  if (matches.length === 1) return matches[0];

  const source = sourceIn(place, reference.$refNode?.range);
  const document = AstUtils.getDocument(place);
  if (matches.length > 1) {
    const owners = [...new Set(matches.map(ownerOf))];
    const isOwn = matches[0].$container === document.parseResult.value || owners.some(ast.isMapping);
    // A duplicate has its error where it is declared.
    if (isOwn || owners.length === 1) abandon();
    const names = formatList(owners.map(describeOwner));
    fail('ambiguous-name', `'${name}' is ambiguous: ${names} each have ${nouns[kind]} of that name.`, source);
  }
  if (importedKinds.includes(kind)) abandonIfImportFails(symbols, place);
  const own = kind === 'parameter' ? AstUtils.getContainerOfType(place, ast.isLet) : undefined;
  const candidates = [...visible.filter((symbol) => symbol !== own).map((symbol) => symbol.name), ...builtIns];
  const kinds = Object.keys(nouns) as SymbolKind[];
  const other = kinds.find((each) => symbols.visible(each, place).some((symbol) => symbol.name === name));
  const unknown = `Unknown ${unknownWords[kind] ?? kind} '${name}'.`;
  const message = other ? `'${name}' is ${nouns[other]}, not ${nouns[kind]}.` : unknown;
  failUnknown(message, name, candidates, source);
}

/** An unknown name may well be declared in a file that could not be imported. */
export function abandonIfImportFails({ imports }: SymbolTable, place: AstNode): void {
  const all = imports.scopeOf(AstUtils.getDocument(place)).flatMap(importsOf);
  if (all.some((node) => imports.errorOf(node))) abandon();
}

function ownerOf(symbol: AstNode): AstNode {
  return AstUtils.getContainerOfType(symbol.$container, ast.isDeclaration) ?? AstUtils.findRootNode(symbol);
}

function describeOwner(owner: AstNode): string {
  if (ast.isWorkload(owner) || ast.isArchitecture(owner)) return owner.name;
  return UriUtils.basename(AstUtils.getDocument(owner).uri);
}
