import { AstUtils, UriUtils, type LangiumDocument, type LangiumDocuments, type URI } from 'langium';
import * as ast from '../generated/ast.js';
import { resolvePath, unsavedFileMessage } from './paths.js';

export function declarationsOf(document: LangiumDocument): ast.Declaration[] {
  const root = document.parseResult.value;
  return ast.isModel(root) ? root.declarations : [];
}

export function importsOf(document: LangiumDocument): ast.Import[] {
  return declarationsOf(document).filter(ast.isImport);
}

/** The file that an import names, if it names a Lacuna file at all. */
export function importedUri(node: ast.Import): URI | undefined {
  return node.path?.toLowerCase().endsWith('.lac') ? resolvePath(node.path, node) : undefined;
}

/** Who imports whom, among the documents that are loaded. */
export class ImportGraph {
  private scopes = new WeakMap<LangiumDocument, LangiumDocument[]>();

  constructor(private readonly documents: Pick<LangiumDocuments, 'getDocument'>) {}

  /** To be called when documents have come, gone or changed. */
  invalidate(): void {
    this.scopes = new WeakMap();
  }

  /** The document and all that it imports, directly or not. */
  reachableFrom(document: LangiumDocument): LangiumDocument[] {
    return [...this.walk(document, () => true).keys()];
  }

  /** The documents whose declarations it can name: the same, but not by way of an import that has an error. */
  scopeOf(document: LangiumDocument): LangiumDocument[] {
    const scope = this.scopes.get(document) ?? [...this.walk(document, (node) => !this.errorOf(node)).keys()];
    this.scopes.set(document, scope);
    return scope;
  }

  dependsOn(document: LangiumDocument, uris: ReadonlySet<string>): boolean {
    const imports = this.reachableFrom(document).flatMap(importsOf);
    return imports.some((node) => uris.has(importedUri(node)?.toString() ?? ''));
  }

  errorOf(node: ast.Import): string | undefined {
    if (!node.path?.toLowerCase().endsWith('.lac')) return 'Only a .lac file can be imported.';
    const uri = importedUri(node);
    if (!uri) return unsavedFileMessage;
    const target = this.documents.getDocument(uri);
    if (!target) return `Cannot import "${node.path}": there is no readable file at ${uri.fsPath}.`;

    const importer = AstUtils.getDocument(node);
    const importers = this.walk(target, () => true);
    if (!importers.has(importer)) return undefined;
    const cycle: LangiumDocument[] = [];
    for (let step: LangiumDocument | undefined = importer; step; step = importers.get(step)) cycle.unshift(step);
    const names = [importer, ...cycle].map((document) => UriUtils.basename(document.uri));
    return `Imports form a cycle: ${names.join(' -> ')}.`;
  }

  /** Each document reached, with the one that led to it. */
  private walk(
    start: LangiumDocument,
    follows: (node: ast.Import) => boolean,
  ): Map<LangiumDocument, LangiumDocument | undefined> {
    const reached = new Map<LangiumDocument, LangiumDocument | undefined>([[start, undefined]]);
    for (const document of reached.keys()) {
      for (const node of importsOf(document)) {
        const uri = importedUri(node);
        const target = uri && this.documents.getDocument(uri);
        if (target && !reached.has(target) && follows(node)) reached.set(target, document);
      }
    }
    return reached;
  }
}
