import { InvalidArgumentError, Option, type Command } from 'commander';
import { objectives } from '../search/mapper/objective.js';
import { threadsOption } from './run-options.js';
import type { SearchOptions } from './search-command.js';

/** A timer cannot wait longer than about 24 days. */
const MOST_SECONDS = 2_000_000;

export function addSearchCommand(program: Command): void {
  const whole = (least: number) => (text: string) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number of ${least} or more.`);
  };
  const seconds = (text: string): number => {
    if (/^(\d+\.?\d*|\.\d+)$/.test(text) && Number(text) > 0 && Number(text) <= MOST_SECONDS) return Number(text);
    throw new InvalidArgumentError('Give a positive number of seconds, up to 2000000.');
  };
  program
    .command('search')
    .description('fill the holes (?) of the mappings of a file with the best choices')
    .argument('<file>', 'a .lac file')
    .option('-o, --output <path>', 'the .lac file to write (default: only print the winners)')
    .addOption(new Option('--objective <figure>', 'what to make least').choices(objectives).default('cycles'))
    .option('--seconds <count>', 'how long to search in all (default: 10, unless --trials is given)', seconds)
    .option('--trials <count>', 'stop after so many candidates for each mapping; reproducible', whole(1))
    .option('--seed <number>', 'of the random choices', whole(0), 0)
    .option('--mapping <name>', 'search only this mapping, or this `cost` of a network')
    .option('--force', 'replace a file that is already there')
    .option('--json', 'print one JSON object instead of text')
    .addOption(threadsOption)
    .action(async (file: string, options: SearchOptions) => {
      const { searchFile } = await import('./search-command.js');
      process.exitCode = await searchFile(file, options);
    });
}
