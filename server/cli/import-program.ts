import type { Command } from 'commander';
import type { TimeloopExportOptions } from './export-command.js';
import type { ImportKind, ImportOptions } from './import-command.js';
import type { InspectOptions } from './inspect.js';

const sources: Record<ImportKind, { description: string; inputs: [name: string, description: string][] }> = {
  onnx: {
    description: 'a network with its weights, from an ONNX model',
    inputs: [['<model>', 'the .onnx file']],
  },
  timeloop: {
    description: 'a problem, an architecture and a mapping, from the inputs of Timeloop or Sparseloop',
    inputs: [['<file...>', 'the .yaml files that together make one input, or their folders']],
  },
  scalesim: {
    description: "a systolic array and its layers, from SCALE-Sim's files",
    inputs: [
      ['<config>', 'the .cfg file'],
      ['<topology>', 'the .csv file of convolutions or GEMMs'],
    ],
  },
};

/** The commands that read and write other tools' files. */
export function addImportCommands(program: Command): void {
  program
    .command('inspect')
    .description('describe a tensor file, an archive or a network')
    .argument('<file>', 'any file that `load` reads')
    .option('--key <key>', 'describe one array of an archive')
    .option('--json', 'print one JSON object instead of text')
    .action(async (file: string, options: InspectOptions) => {
      const { inspect } = await import('./inspect.js');
      process.exitCode = inspect(file, options);
    });

  const importing = program.command('import').description("write a design from another tool's files");
  for (const kind of Object.keys(sources) as ImportKind[]) {
    const command = importing.command(kind).description(sources[kind].description);
    for (const [name, description] of sources[kind].inputs) command.argument(name, description);
    if (kind === 'onnx') {
      const help = 'run the model on this tensor for real activations; repeat for each input';
      command.option('--input <file>', help, (file: string, earlier: string[] = []) => [...earlier, file]);
    }
    command
      .requiredOption('-o, --output <path>', 'the .lac file to write')
      .option('--force', 'replace files that are already there')
      .option('--json', 'print one JSON object instead of text')
      .action(async () => {
        const { importDesign } = await import('./import-command.js');
        process.exitCode = await importDesign(kind, command.args, command.opts<ImportOptions>());
      });
  }

  program
    .command('export')
    .description('write a mapping for another tool')
    .command('timeloop')
    .description('one input for timeloop-model')
    .argument('<file>', 'a .lac file')
    .requiredOption('-o, --output <path>', 'the .yaml file to write')
    .option('--mapping <name>', 'this mapping (default: the first)')
    .option('--force', 'replace a file that is already there')
    .action(async (file: string, options: TimeloopExportOptions) => {
      const { exportToTimeloop } = await import('./export-command.js');
      process.exitCode = await exportToTimeloop(file, options);
    });
}
