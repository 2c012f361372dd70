import { InvalidArgumentError, Option, type Command } from 'commander';
import type { EvaluationService } from '../evaluation/evaluation-service.js';
import { parseShard } from '../search/sweep/shards.js';
import { threadsOption, timeLimitOption } from './run-options.js';
import type { SweepCommandOptions } from './sweep-command.js';

type Perform = (action: (commands: unknown, service: EvaluationService) => Promise<number>) => Promise<void>;

export function addSweepCommands(program: Command, perform: Perform): void {
  const shardOption = new Option('--shard <i/n>', 'run only part i of n (default: by the Slurm job array, or all)');
  const threads = new Option(threadsOption.flags, 'simulate on this many threads (default: one per core)');
  threads.parseArg = threadsOption.parseArg?.bind(threadsOption);
  program
    .command('sweep')
    .description('run the points of a sweep, or those that an earlier run left')
    .argument('<file>', 'a .lac file')
    .requiredOption('-o, --output <path>', 'the .jsonl file of results; a .csv file is written beside it')
    .option('--sweep <name>', 'this sweep, if the file has several')
    .addOption(
      shardOption.argParser((text) => {
        const shard = parseShard(text);
        if (shard) return shard;
        throw new InvalidArgumentError('Give a part and the number of parts, from 1/4 to 4/4 for example.');
      }),
    )
    .addOption(threads)
    .addOption(timeLimitOption)
    .action((file: string, options: SweepCommandOptions) =>
      perform(async (_, service) => (await import('./sweep-command.js')).sweep(service, file, options)),
    );
  program
    .command('merge')
    .description("join the results of a sweep's shards, and name any missing points")
    .argument('<file...>', '.jsonl files that `lacuna sweep` wrote')
    .requiredOption('-o, --output <path>', 'the .jsonl file to write; a .csv file is written beside it')
    .action(async (files: string[], { output }: { output: string }) => {
      process.exitCode = await (await import('./merge-command.js')).merge(files, output);
    });
}
