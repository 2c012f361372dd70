import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { design } from '../server/lsp/designs.js';
import { caseNames, type CaseName, type Report } from './api-cases.js';

const folder = () => vscode.workspace.workspaceFolders![0].uri.fsPath;

async function eventually(check: () => unknown) {
  for (let triesLeft = 600; ; triesLeft--) {
    try {
      return await check();
    } catch (error) {
      if (triesLeft === 0) throw error;
      await sleep(100);
    }
  }
}

async function open(name: string) {
  writeFileSync(join(folder(), name), design);
  return (await vscode.window.showTextDocument(vscode.Uri.file(join(folder(), name)))).document;
}

async function replace(document: vscode.TextDocument, old: string, replacement: string) {
  const offset = document.getText().indexOf(old);
  const range = new vscode.Range(document.positionAt(offset), document.positionAt(offset + old.length));
  const edit = new vscode.WorkspaceEdit();
  edit.replace(document.uri, range, replacement);
  assert.ok(await vscode.workspace.applyEdit(edit));
}

function lensesOf(document: vscode.TextDocument) {
  return vscode.commands.executeCommand<vscode.CodeLens[]>('vscode.executeCodeLensProvider', document.uri);
}

function showsCycles(document: vscode.TextDocument, ...expected: string[]) {
  return eventually(async () => {
    const headlines = (await lensesOf(document)).map(({ command }) => command?.title.split(' · ')[0]);
    assert.deepEqual(headlines, expected);
  });
}

function showsCodes(document: vscode.TextDocument, ...expected: string[]) {
  const codes = () =>
    vscode.languages.getDiagnostics(document.uri).map(({ code }) => (typeof code === 'object' ? code.value : code));
  return eventually(() => assert.deepEqual(codes().sort(), expected));
}

const cases: Record<CaseName, () => Promise<void>> = {
  async 'a .lac file gets a lens on each mapping'() {
    const document = await open('lenses.lac');
    assert.equal(document.languageId, 'lacuna');
    await showsCycles(document, '4 cycles', '16 cycles');
  },

  async 'loops get inlay hints'() {
    const document = await open('hints.lac');
    const all = new vscode.Range(0, 0, document.lineCount, 0);
    await eventually(async () => {
      const command = 'vscode.executeInlayHintProvider';
      const [{ label, position }] = await vscode.commands.executeCommand<vscode.InlayHint[]>(
        command,
        document.uri,
        all,
      );
      assert.equal(label, 'lost: 37.5% imbalance · 2 items · 4 cycles');
      assert.equal(document.lineAt(position).text.trim(), 'parallel m over pe {');
    });
  },

  async 'a hover derives the figures of the lens'() {
    const document = await open('hover.lac');
    const position = document.positionAt(design.indexOf('Rows'));
    await eventually(async () => {
      const command = 'vscode.executeHoverProvider';
      const [{ contents }] = await vscode.commands.executeCommand<vscode.Hover[]>(command, document.uri, position);
      const { value } = contents[0] as vscode.MarkdownString;
      assert.ok(value.includes('62.5% utilisation = 5 effectual products / (2 units × 4 cycles)'), value);
    });
  },

  async 'an edit changes the figures without a save'() {
    const document = await open('edit.lac');
    await showsCycles(document, '4 cycles', '16 cycles');
    await replace(document, 'body + 1', 'body + 2');
    await showsCycles(document, '4 cycles', '24 cycles');
    assert.ok(document.isDirty);
  },

  async 'the lens gives the change until the file is saved'() {
    const document = await open('mon idée.lac');
    const title = async () => (await lensesOf(document))[1].command!.title;
    await replace(document, 'body + 1', 'body + 2');
    await eventually(async () => assert.match(await title(), /^24 cycles · since save: \+8 cycles \(\+50%\)/));
    await document.save();
    await eventually(async () => assert.match(await title(), /^24 cycles · 10.4% utilisation/));
  },

  async 'a copied example finds its imports'() {
    await vscode.commands.executeCommand('lacuna.newFromExample', 'tutorial/05-whole-network.lac');
    const { document } = vscode.window.activeTextEditor!;
    assert.equal(document.uri.fsPath, join(folder(), 'examples/tutorial/05-whole-network.lac'));
    await eventually(async () => assert.match((await lensesOf(document))[0].command!.title, /^[\d,]+ cycles/));
  },

  async 'a broken mapping leaves the other costed'() {
    const document = await open('broken.lac');
    await showsCycles(document, '4 cycles', '16 cycles');
    await replace(document, 'over pe', 'over pee');
    await showsCycles(document, 'Not costed: fix the errors (was 4 cycles)', '16 cycles');
  },

  async 'warnings follow the threshold setting'() {
    const document = await open('warnings.lac');
    await showsCodes(document, 'imbalance', 'unfilled');
    await vscode.workspace.getConfiguration('lacuna').update('warningThreshold', 0.4);
    await showsCodes(document, 'unfilled');
  },

  async 'an untitled file is costed'() {
    const document = await vscode.workspace.openTextDocument({ language: 'lacuna', content: design });
    await vscode.window.showTextDocument(document);
    await showsCycles(document, '4 cycles', '16 cycles');
  },

  async 'a quick fix gives the cycles in its title'() {
    const document = await open('advice.lac');
    await showsCycles(document, '4 cycles', '16 cycles');
    const run = document.positionAt(design.lastIndexOf('run MAC'));
    const command = 'vscode.executeCodeActionProvider';
    const [{ title, edit }] = await vscode.commands.executeCommand<vscode.CodeAction[]>(
      command,
      document.uri,
      new vscode.Range(run, run),
      'quickfix.simulated',
    );
    assert.equal(title, 'Turn `for m, k` into `parallel` over pe: 16 → 8 cycles');
    assert.ok(await vscode.workspace.applyEdit(edit!));
    await showsCycles(document, '4 cycles', '8 cycles');
  },

  async 'a half-typed mapping is completed, and a file renamed in and formatted'() {
    const document = await open('assist.lac');
    const { executeCommand } = vscode.commands;
    const after = (text: string) => document.positionAt(document.getText().indexOf(text) + text.length);
    await showsCycles(document, '4 cycles', '16 cycles');
    await replace(document, 'for k {', 'for  {');
    const { items } = await executeCommand<vscode.CompletionList>(
      'vscode.executeCompletionItemProvider',
      document.uri,
      after('for '),
    );
    assert.deepEqual(
      items.map(({ label }) => label),
      ['k'],
    );
    await replace(document, 'for  {', 'for   k{');
    const edit = await executeCommand<vscode.WorkspaceEdit>(
      'vscode.executeDocumentRenameProvider',
      document.uri,
      after('over p'),
      'core',
    );
    assert.ok(await vscode.workspace.applyEdit(edit));
    await executeCommand('editor.action.formatDocument');
    const expected = design.replace(/\bpe\b/g, 'core').replace(/^}\n(?=\w)/gm, '}\n\n');
    await eventually(() => assert.equal(document.getText(), expected));
  },

  async 'files that are chosen in the explorer are imported'() {
    const files = { 'array.cfg': 'ArrayHeight: 4\nArrayWidth: 4\nDataflow: os', 'my nét.csv': 'L,M,N,K\nonly,8,4,10' };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder(), name), text);
    const uris = Object.keys(files).map((name) => vscode.Uri.file(join(folder(), name)));
    await vscode.commands.executeCommand('lacuna.importScaleSim', uris[0], uris);
    const { document } = vscode.window.activeTextEditor!;
    assert.equal(document.uri.fsPath, join(folder(), 'my nét.lac'));
    // Tiles of K + 6 cycles: 256 of the workload's 64 x 64 x 64, and the layer's two.
    await showsCycles(document, '17,920 cycles', '32 cycles');
  },

  async 'the comment command knows the language'() {
    const document = await open('comment.lac');
    await eventually(async () => {
      await vscode.commands.executeCommand('editor.action.addCommentLine');
      assert.match(document.lineAt(0).text, /^(\/\/ )+workload/);
    });
  },

  async 'the lens and the command open one panel beside the editor'() {
    const panels = () =>
      vscode.window.tabGroups.all
        .flatMap(({ tabs }) => tabs)
        .filter(({ input }) => input instanceof vscode.TabInputWebview)
        .map(({ label, group }) => `${label} in column ${group.viewColumn}`);
    const first = await open('first.lac');
    await showsCycles(first, '4 cycles', '16 cycles');
    const { command } = (await lensesOf(first))[1];
    await vscode.commands.executeCommand(command!.command, ...command!.arguments!);
    await eventually(() => assert.deepEqual(panels(), ['Preview: first.lac in column 2']));
    await open('second.lac');
    await vscode.commands.executeCommand('lacuna.showPreview');
    await eventually(() => assert.deepEqual(panels(), ['Preview: second.lac in column 2']));
  },
};

/** Runs in the extension host of a real VS Code, and leaves its report in the workspace. */
export async function run() {
  const report: Report = {};
  for (const name of caseNames) {
    report[name] = await cases[name]().then(
      () => 'passed',
      (error) => String(error?.stack ?? error),
    );
    await vscode.commands.executeCommand('workbench.action.revertAndCloseActiveEditor');
  }
  writeFileSync(join(folder(), 'report.json'), JSON.stringify(report));
}
