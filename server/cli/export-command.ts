import { extname, resolve } from 'node:path';
import { formatList } from '../../language/format.js';
import { compileChosen } from './commands.js';
import { diagnosticLines } from './diagnostic-text.js';
import { exitCodes, UsageError } from './exit-codes.js';
import { loadImporting } from './import-command.js';
import { NewFiles } from './new-files.js';
import { harmless, print } from './terminal-text.js';

export interface TimeloopExportOptions {
  output: string;
  mapping?: string;
  force?: boolean;
}

export async function exportToTimeloop(path: string, options: TimeloopExportOptions): Promise<number> {
  const output = resolve(options.output);
  if (!/^\.ya?ml$/i.test(extname(output))) throw new UsageError('the output must be a .yaml file.');
  const files = new NewFiles([resolve(path)], options.force ?? false);
  files.checkFree(output);

  const { design, diagnostics } = await compileChosen(path, options.mapping);
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  // With errors, the first mapping that is left may not be the one that was meant.
  if (errors.length > 0) {
    print(process.stderr, diagnosticLines({ mappings: [], networks: [], expectations: [], diagnostics: errors }));
    return exitCodes.failed;
  }
  const [mapping, ...others] = design.mappings;
  if (!mapping) {
    const hint = design.networks.length > 0 ? ' Timeloop takes one layer: write a mapping for its workload.' : '';
    throw new UsageError(`there is no mapping to export.${hint}`);
  }

  const { text, notes } = (await loadImporting()).exportTimeloop(mapping);
  try {
    files.draft(output, text);
    files.commit();
  } finally {
    files.discard();
  }
  const names = others.map(({ name }) => name);
  const rest = names.length > 0 ? [`For ${formatList(names, 'or')}, use --mapping.`] : [];
  print(
    process.stderr,
    notes.map((note) => harmless(`note: ${note}`)),
  );
  print(process.stdout, [harmless(`Wrote ${options.output}: the mapping ${mapping.name}.`), ...rest]);
  return exitCodes.fine;
}
