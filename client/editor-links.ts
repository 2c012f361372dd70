import * as vscode from 'vscode';
import type { SourceRange } from '../language/model/source.js';
import type { Cursor } from '../media/preview/messages.js';
import type { SourceEdit } from '../server/lsp/protocol.js';

/** The preview's ties to the text editors: it hears of the cursor, and reveals and edits lines. */
export class EditorLinks implements vscode.Disposable {
  /** Where the preview itself last put the cursor. */
  private revealed?: Cursor;
  private readonly subscription: vscode.Disposable;

  constructor(onCursor: (cursor: Cursor, mayFollow: boolean) => void) {
    const report = (editor: vscode.TextEditor | undefined, mayFollow: boolean): void => {
      if (editor?.document.languageId !== 'lacuna') return;
      const cursor = cursorOf(editor);
      const isOurs = JSON.stringify(cursor) === JSON.stringify(this.revealed);
      if (!isOurs) this.revealed = undefined;
      onCursor(cursor, mayFollow && !isOurs);
    };
    let lastDocument = vscode.window.activeTextEditor?.document;
    this.subscription = vscode.Disposable.from(
      // Without a kind, an edit has pushed the cursor along.
      vscode.window.onDidChangeTextEditorSelection(({ textEditor, kind }) => report(textEditor, kind !== undefined)),
      // Coming back from the preview to the same file is no move.
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        if (editor && editor.document !== lastDocument) report(editor, true);
        lastDocument = editor?.document ?? lastDocument;
      }),
    );
  }

  cursorIn(uri: string): Cursor | undefined {
    const editor = editorOf(uri);
    return editor && cursorOf(editor);
  }

  /** In an editor that shows the file, or else in one that does not cover the preview. The focus stays. */
  async reveal(source: SourceRange, previewColumn: vscode.ViewColumn | undefined): Promise<void> {
    const { file, line, column } = source;
    const { start, end } = rangeOf(source);
    const free = vscode.window.tabGroups.all.find(({ viewColumn }) => viewColumn !== previewColumn);
    const viewColumn = (editorOf(file) ?? free)?.viewColumn ?? vscode.ViewColumn.Beside;
    const editor = await vscode.window.showTextDocument(vscode.Uri.parse(file), { viewColumn, preserveFocus: true });
    this.revealed = { file, line, column };
    editor.selection = new vscode.Selection(end, start);
    editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  }

  async edit({ source, oldText, newText }: SourceEdit, previewColumn: vscode.ViewColumn | undefined): Promise<void> {
    const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(source.file));
    await this.reveal({ ...source, endLine: source.line, endColumn: source.column }, previewColumn);
    const edit = new vscode.WorkspaceEdit();
    edit.replace(document.uri, rangeOf(source), newText);
    if (document.getText(rangeOf(source)) !== oldText || !(await vscode.workspace.applyEdit(edit))) {
      throw new Error('The loop could not be edited. Its file has changed, or is read-only.');
    }
  }

  dispose(): void {
    this.subscription.dispose();
  }
}

function editorOf(uri: string): vscode.TextEditor | undefined {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  return [activeTextEditor, ...visibleTextEditors].find((editor) => editor?.document.uri.toString() === uri);
}

function cursorOf({ document, selection: { active } }: vscode.TextEditor): Cursor {
  return { file: document.uri.toString(), line: active.line + 1, column: active.character + 1 };
}

function rangeOf({ line, column, endLine, endColumn }: SourceRange): vscode.Range {
  return new vscode.Range(line - 1, column - 1, endLine - 1, endColumn - 1);
}
