import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import * as vscode from 'vscode';

/** What `lacuna import --json` prints. */
interface Report {
  notes: Remark[];
  errors: Remark[];
}

interface Remark {
  file: string;
  line?: number;
  message: string;
}

/** Gives the command's arguments before `-o`, and the file that names the design; nothing if the user backs out. */
type Chooser = (clicked: string[]) => Promise<{ args: string[]; main: string } | undefined>;

const choosers: Record<string, Chooser> = {
  'lacuna.importOnnx': async (clicked) => {
    const [model] = clicked.length > 0 ? clicked : await pickFiles('Choose an ONNX model', ['onnx']);
    if (!model) return undefined;
    const choices = ['Weights only', 'Weights, and the activations for a sample input...'];
    const choice = await vscode.window.showQuickPick(choices, { title: `Import ${basename(model)}` });
    const samples = choice === choices[1] ? await pickFiles('Choose the input', ['npy'], model, true) : [];
    if (!choice || (choice === choices[1] && samples.length === 0)) return undefined;
    return { args: ['onnx', model, ...samples.flatMap((sample) => ['--input', sample])], main: model };
  },
  'lacuna.importTimeloop': async (clicked) => {
    const files = clicked.length > 0 ? clicked : await pickFiles('Choose all input files', ['yaml', 'yml'], '', true);
    return files.length > 0 ? { args: ['timeloop', ...files], main: files[0] } : undefined;
  },
  'lacuna.importScaleSim': async (clicked) => {
    const one = async (ending: string, title: string): Promise<string | undefined> =>
      clicked.find((path) => path.toLowerCase().endsWith(`.${ending}`)) ??
      (await pickFiles(title, [ending], clicked.at(0))).at(0);
    const config = await one('cfg', 'Choose the config');
    const topology = config && (await one('csv', 'Choose the topology'));
    return config && topology ? { args: ['scalesim', config, topology], main: topology } : undefined;
  },
};

/** Each import runs the command in a process of its own, so a huge or broken input cannot harm the editor. */
export function importCommands(cli: string, log: vscode.OutputChannel): vscode.Disposable[] {
  return Object.entries(choosers).map(([id, choose]) =>
    // The explorer passes the clicked file and then all that are selected.
    vscode.commands.registerCommand(id, async (clicked?: unknown, selected?: unknown) => {
      const uris = Array.isArray(selected) ? (selected as unknown[]) : [clicked];
      const chosen = await choose(uris.flatMap((uri) => (uri instanceof vscode.Uri ? uri.fsPath : [])));
      if (!chosen) return;
      const output = freePathBeside(chosen.main);
      const report = await vscode.window.withProgress(
        {
          location: vscode.ProgressLocation.Notification,
          title: `Importing ${basename(chosen.main)}`,
          cancellable: true,
        },
        (_, token) => runImport(cli, [...chosen.args, '-o', output], token),
      );
      if (report) await show(report, output, log);
    }),
  );
}

async function pickFiles(title: string, endings: string[], beside = '', canSelectMany = false): Promise<string[]> {
  const defaultUri = beside ? vscode.Uri.file(dirname(beside)) : undefined;
  const filters = { [endings.join(', ')]: endings, 'All files': ['*'] };
  return (
    (await vscode.window.showOpenDialog({ title, filters, defaultUri, canSelectMany }))?.map((uri) => uri.fsPath) ?? []
  );
}

function freePathBeside(input: string): string {
  const { dir, name } = parse(input);
  let path = join(dir, `${name}.lac`);
  for (let copy = 2; existsSync(path); copy++) path = join(dir, `${name}-${copy}.lac`);
  return path;
}

function runImport(cli: string, args: string[], token: vscode.CancellationToken): Promise<Report | undefined> {
  const options = { env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' }, maxBuffer: 2 ** 26 };
  return new Promise((resolve) => {
    const child = execFile(process.execPath, [cli, 'import', ...args, '--json'], options, (error, stdout, stderr) => {
      if (token.isCancellationRequested) return resolve(undefined);
      if (stdout.startsWith('{')) return resolve(JSON.parse(stdout) as Report);
      const message = stderr.replace(/^error: /, '').trim() || (error?.message ?? 'It gave no answer.');
      resolve({ notes: [], errors: [{ file: args[1], message }] });
    });
    token.onCancellationRequested(() => child.kill());
  });
}

async function show({ notes, errors }: Report, output: string, log: vscode.OutputChannel): Promise<void> {
  const describe = ({ file, line, message }: Remark): string =>
    `${basename(file)}${line ? `:${line}` : ''}: ${message}`;
  for (const remark of [...notes, ...errors]) log.appendLine(describe(remark));
  // A notification makes a link of "[text](command:...)", which an input's names must not become.
  if (errors.length > 0) return void vscode.window.showErrorMessage(describe(errors[0]).replaceAll('](', '] ('));
  await vscode.window.showTextDocument(vscode.Uri.file(output), { preview: false });
  if (notes.length === 0) return;
  const count = notes.length === 1 ? 'One thing was' : `${notes.length} things were`;
  void vscode.window
    .showInformationMessage(`${count} left out or assumed in the import.`, 'Show Notes')
    .then((answer) => answer && log.show());
}
