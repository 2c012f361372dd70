import * as vscode from 'vscode';
import type { ExportedFile } from '../media/preview/messages.js';

/** Asks where to save, starting beside the design. */
export async function saveExport({ name, format, content }: ExportedFile, design: vscode.Uri): Promise<void> {
  const folder =
    design.scheme === 'untitled' ? vscode.workspace.workspaceFolders?.[0].uri : vscode.Uri.joinPath(design, '..');
  const place = await vscode.window.showSaveDialog({
    defaultUri: folder && vscode.Uri.joinPath(folder, `${name}.${format}`),
    filters: { [format.toUpperCase()]: [format] },
  });
  if (place) await vscode.workspace.fs.writeFile(place, Buffer.from(content, format === 'png' ? 'base64' : 'utf8'));
}
