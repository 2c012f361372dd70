#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { EvaluationService } from '../evaluation/evaluation-service.js';
import type * as Commands from './commands.js';
import { exitCodes, UsageError } from './exit-codes.js';
import type * as Exports from './exports.js';
import { addImportCommands } from './import-program.js';
import { cycleOption, threadsOption, timeLimitOption } from './run-options.js';
import { addSearchCommand } from './search-program.js';
import { addSweepCommands } from './sweep-program.js';
import { harmless } from './terminal-text.js';

const JSON_HELP = 'print one JSON object instead of text';
const HELP_FOOTER = `
Examples:
  lacuna run layer.lac --mapping Stealing
  lacuna check designs/ --json
  lacuna report layer.lac -o layer.html
  lacuna trace layer.lac -o layer.json --to 5000

Exit codes: 0 fine, 1 an error or a failed expectation, 2 wrong usage, 130 interrupted.`;

async function perform(
  action: (commands: typeof Commands, service: EvaluationService) => Promise<number>,
): Promise<void> {
  // The worker starts up on another core while this thread loads the parser.
  const service = new EvaluationService(new URL('./worker.js', import.meta.url));
  try {
    process.exitCode = await action(await import('./commands.js'), service);
  } finally {
    await service.dispose();
  }
}

function createProgram(): Command {
  const program = new Command('lacuna')
    .description('Cost mappings of sparse workloads on accelerators: cycles, utilisation, traffic and energy.')
    .version(manifest.version)
    .addHelpText('after', HELP_FOOTER)
    .showHelpAfterError('See "lacuna --help".')
    .exitOverride();
  program
    .command('run')
    .description('cost the mappings of a file and print a report')
    .argument('<file>', 'a .lac file')
    .option('--mapping <name>', 'cost only this mapping, or this `cost` of a network')
    .option('--estimate', 'stop at an estimate of the cycles, unless the exact figures come at once')
    .option('--json', JSON_HELP)
    .addOption(threadsOption)
    .addOption(timeLimitOption)
    .action((file: string, options: Commands.RunOptions) => perform(({ run }, service) => run(service, file, options)));
  program
    .command('check')
    .description('validate files and evaluate their expectations')
    .argument('<path...>', '.lac files, or folders to search for them')
    .option('--json', JSON_HELP)
    .addOption(threadsOption)
    .addOption(timeLimitOption)
    .action((paths: string[], options: Commands.CheckOptions) =>
      perform(({ check }, service) => check(service, paths, options)),
    );
  program
    .command('explain')
    .description('say what a line means, and how its figures come about')
    .argument('<file:line>', 'a line of a .lac file; add :column for one word of it')
    .addOption(threadsOption)
    .addOption(timeLimitOption)
    .action((place: string, options: Commands.CheckOptions) =>
      perform(async (_, service) => (await import('./explain.js')).explain(service, place, options)),
    );
  program
    .command('format')
    .description('lay out files in the standard way, in place')
    .argument('<path...>', '.lac files, or folders to search for them')
    .option('--check', 'change nothing, and fail if a file is not formatted')
    .action(async (paths: string[], options: { check?: boolean }) => {
      process.exitCode = (await import('./format-command.js')).formatFiles(paths, options);
    });
  addSearchCommand(program);
  const exporters = [
    ['report', 'write the views of the preview as one offline page', 'page', 'a window to hold closely'],
    ['trace', 'write the schedule of one mapping as Chrome trace events, for Perfetto', 'JSON file', 'the trace'],
  ] as const;
  for (const [name, description, output, range] of exporters) {
    const command = program
      .command(name)
      .description(description)
      .argument('<file>', 'a .lac file')
      .requiredOption('-o, --output <path>', `the ${output} to write`)
      .option('--mapping <name>', `this mapping or \`cost\` (default: ${name === 'trace' ? 'the first' : 'all'})`)
      .option('--layer <name>', 'of a `cost`, this layer (default: by most time)')
      .addOption(cycleOption('--from', `the first cycle of ${range}`))
      .addOption(cycleOption('--to', 'the cycle after its last'))
      .addOption(threadsOption)
      .addOption(timeLimitOption)
      .action((file: string, options: Exports.ExportOptions) =>
        perform(async (_, service) => (await import('./exports.js'))[name](service, file, options)),
      );
    if (name === 'trace')
      command.option('--stage <name>', 'of a mapping with stages, this one (default: by most time)');
  }
  addSweepCommands(program, perform);
  addImportCommands(program);
  return program;
}

function reportFailure(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? exitCodes.fine : exitCodes.usage;
    return;
  }
  process.stderr.write(`error: ${harmless(error instanceof Error ? error.message : String(error))}\n`);
  process.exitCode = error instanceof UsageError ? exitCodes.usage : exitCodes.failed;
}

// A reader such as `head` may close the pipe early; the exit code still gives the verdict.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  reportFailure(new Error(`cannot write the output: ${error.message}`));
  process.exit();
});
process.stderr.on('error', () => undefined);

createProgram().parseAsync().catch(reportFailure);
