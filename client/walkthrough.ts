import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';

const EXAMPLE = 'tutorial/04-balanced-convolution.lac';
/** For a file that has only just been opened, and is still being costed. */
const WARNING_WAIT_MS = 3000;
const POLL_MS = 100;

/**
 * Does what a button of the walkthrough says. The click leaves the focus in the walkthrough, where an editor's commands
 * have no effect, and the user may have skipped the step that opens the example.
 */
export async function takeStep(step: unknown): Promise<void> {
  const { executeCommand } = vscode.commands;
  const visible = step === 'example' ? undefined : vscode.window.visibleTextEditors.find(isLacuna);
  if (visible) await vscode.window.showTextDocument(visible.document, visible.viewColumn);
  else await executeCommand('lacuna.newFromExample', EXAMPLE, vscode.ViewColumn.Two);
  const editor = vscode.window.activeTextEditor;
  if (!editor || !isLacuna(editor)) return;

  await executeCommand('setContext', 'lacuna.lastStep', step);
  if (step === 'preview') await executeCommand('lacuna.showPreview', editor.document.uri);
  if (step === 'expect') {
    await executeCommand('lacuna.runExpectations');
    // An editor that loses the focus just after it opens drops its request for lenses, until it has the focus again.
    await vscode.window.showTextDocument(editor.document, editor.viewColumn);
  }
  if (step === 'losses' && (await goToWarning(editor))) await executeCommand('editor.action.showHover');
  if (step === 'edit' && (await goToWarning(editor))) {
    const kind = 'quickfix.simulated';
    // The simulations come first, since the editor drops a menu that is slow to answer just after the cursor has moved.
    await executeCommand('vscode.executeCodeActionProvider', editor.document.uri, editor.selection, kind);
    await executeCommand('editor.action.codeAction', { kind, apply: 'never' });
  }
}

async function goToWarning(editor: vscode.TextEditor): Promise<boolean> {
  for (let waited = 0; waited < WARNING_WAIT_MS; waited += POLL_MS) {
    const diagnostics = vscode.languages.getDiagnostics(editor.document.uri);
    const start = diagnostics.find(({ severity }) => severity === vscode.DiagnosticSeverity.Warning)?.range.start;
    if (start) {
      editor.selection = new vscode.Selection(start, start);
      editor.revealRange(new vscode.Range(start.line, 0, start.line, 0), vscode.TextEditorRevealType.InCenter);
      return true;
    }
    await sleep(POLL_MS);
  }
  void vscode.window.showInformationMessage('This file has no warning now. Undo an edit, or try another example.');
  return false;
}

function isLacuna({ document }: vscode.TextEditor): boolean {
  return document.languageId === 'lacuna';
}
