import { SymbolKind, type DocumentSymbol, type FoldingRange } from 'vscode-languageserver';
import type { Token } from '../parser/tokens.js';
import { looks } from './looks.js';
import { contentOf, excerptOf, rangeOf } from './sketch.js';
import type { Declaration, Definition, Sketch, Statement } from './sketch.js';

/** Declarations and expectations, with the names that they declare and their loops and arrays as they nest. */
export function outlineOf(sketch: Sketch): DocumentSymbol[] {
  return sketch.declarations.flatMap((declaration): DocumentSymbol[] => {
    const { keyword, last, name } = declaration;
    const range = rangeOf(sketch, keyword, last);
    const detail = name?.kind ?? keyword.image;
    if (name) {
      const selectionRange = rangeOf(sketch, name.token);
      const children = contentsOf(declaration);
      return [{ name: name.name, detail, kind: SymbolKind[looks[name.kind].icon], range, selectionRange, children }];
    }
    const label = detail === 'expect' && last !== keyword && sketch.tokens[sketch.tokens.indexOf(keyword) + 1];
    if (!label) return [];
    const selectionRange = rangeOf(sketch, label);
    return [{ name: contentOf(label).trim() || detail, detail, kind: SymbolKind.Boolean, range, selectionRange }];
  });
}

function contentsOf(declaration: Declaration): DocumentSymbol[] {
  const { file } = declaration;
  const contents = declaration.definitions.map(symbolOf);
  const childrenOf = new Map<Statement | undefined, DocumentSymbol[]>([[declaration, contents]]);
  for (const statement of declaration.statements) {
    const { keyword, headerEnd, last, parent, definitions } = statement;
    const siblings = childrenOf.get(parent);
    if (!headerEnd) {
      for (const definition of definitions) siblings?.push(symbolOf(definition));
      continue;
    }
    const children: DocumentSymbol[] = [];
    childrenOf.set(statement, children);
    const [range, selectionRange] = [last, headerEnd].map((end) => rangeOf(file, keyword, end));
    siblings?.push({
      name: excerptOf(file, keyword, headerEnd),
      kind: SymbolKind.Array,
      range,
      selectionRange,
      children,
    });
  }
  return contents;
}

function symbolOf({ name, kind, token, last, declaration: { file } }: Definition): DocumentSymbol {
  const [range, selectionRange] = [last, token].map((end) => rangeOf(file, token, end));
  return { name, detail: kind, kind: SymbolKind[looks[kind].icon], range, selectionRange };
}

/** What lies between brackets, and comments of several lines. A closing bracket stays in view. */
export function foldsOf({ tokens, comments, text }: Sketch): FoldingRange[] {
  const lineOf = (token: Token): number => text.positionAt(token.startOffset).line;
  const folds: FoldingRange[] = [];
  const open: Record<string, Token[]> = { '}': [], ')': [], ']': [] };
  for (const token of tokens.filter(({ image }) => image.length === 1)) {
    const closer = '})]'['{(['.indexOf(token.image)];
    const opener = closer ? void open[closer].push(token) : open[token.image]?.pop();
    if (opener) folds.push({ startLine: lineOf(opener), endLine: lineOf(token) - 1 });
  }
  let run: FoldingRange | undefined;
  for (const comment of comments) {
    const startLine = lineOf(comment);
    const lead = text.getText({ start: { line: startLine, character: 0 }, end: text.positionAt(comment.startOffset) });
    const isWholeLine = comment.image.startsWith('//') && lead.trim() === '';
    if (isWholeLine && run?.endLine === startLine - 1) {
      run.endLine = startLine;
      continue;
    }
    const fold = { startLine, endLine: (comment.endLine ?? 1) - 1, kind: 'comment' };
    folds.push(fold);
    run = isWholeLine ? fold : undefined;
  }
  return folds.filter(({ startLine, endLine }) => endLine > startLine).sort((a, b) => a.startLine - b.startLine);
}
