import { URI, type AstNode, type LangiumDocument } from 'langium';
import type { LacunaServices } from '../../language/lacuna-module.js';
import { analyse, type Analysis } from '../../language/lowering/analysis.js';
import type { Design } from '../../language/model/design.js';
import type { SourceRange } from '../../language/model/source.js';
import type { Token } from '../../language/parser/tokens.js';
import type { Problem } from '../../language/problem.js';
import { SymbolTable } from '../../language/scoping/symbols.js';
import type { TensorFiles } from '../../language/tensor-files.js';
import { ImportGraph } from '../../language/workspace/imports.js';
import type { Rewrite } from './rewrite.js';
import { nodeAt } from './syntax.js';

/** A document as it would be after a rewrite. */
export interface Draft {
  design: Design;
  /** Those of the document, and of the rewritten file if that is another. */
  problems: Problem[];
  /** The same, as they are now. */
  problemsBefore: Problem[];
}

/** A checked document, on which rewrites can be tried. No document that the editor's features share is touched. */
export class Drafts {
  readonly symbols: SymbolTable;
  readonly analysis: Analysis;

  constructor(
    private readonly language: LacunaServices,
    private readonly tensorFiles: TensorFiles,
    readonly document: LangiumDocument,
  ) {
    this.symbols = language.references.SymbolTable;
    this.analysis = language.validation.DocumentValidator.analysisOf(document);
  }

  /** The files of the workspace, the open ones, and whatever those import. */
  get knownDocuments(): LangiumDocument[] {
    return this.language.shared.workspace.LangiumDocuments.all.toArray();
  }

  /** The innermost node of a type around the start of `source`, in whichever file that is. */
  nodeAt<Node extends AstNode>(source: SourceRange, isWanted: (node: unknown) => node is Node): Node | undefined {
    const document = this.documentAt(source.file);
    return document && nodeAt(document, { line: source.line - 1, character: source.column - 1 }, isWanted);
  }

  documentAt(uri: string): LangiumDocument | undefined {
    return this.language.shared.workspace.LangiumDocuments.getDocument(URI.parse(uri));
  }

  tokensOf(text: string): Token[] {
    return this.language.parser.Lexer.tokenize(text).tokens;
  }

  after({ uri, after }: Rewrite): Draft {
    const { LangiumDocuments, LangiumDocumentFactory } = this.language.shared.workspace;
    const edited = LangiumDocumentFactory.fromString(after, URI.parse(uri));
    const getDocument = (wanted: URI): LangiumDocument | undefined =>
      wanted.toString() === uri ? edited : LangiumDocuments.getDocument(wanted);
    const symbols = new SymbolTable(new ImportGraph({ getDocument }));
    const own = analyse(edited, symbols, this.tensorFiles);
    const original = this.documentAt(uri);
    if (!original || original === this.document) return { ...own, problemsBefore: this.analysis.problems };

    const { design, problems } = analyse(this.document, symbols, this.tensorFiles);
    const ownBefore = this.language.validation.DocumentValidator.analysisOf(original).problems;
    return {
      design,
      problems: [...problems, ...own.problems],
      problemsBefore: [...this.analysis.problems, ...ownBefore],
    };
  }
}

/** How many more problems of a code the draft has than the document. */
export function increaseIn({ problems, problemsBefore }: Draft, code: string): number {
  const count = (all: Problem[]): number => all.filter((problem) => problem.code === code).length;
  return count(problems) - count(problemsBefore);
}

export function addsNoError(draft: Draft): boolean {
  return draft.problems.every(({ severity, code }) => severity !== 'error' || increaseIn(draft, code) <= 0);
}
