import { setTimeout as sleep } from 'node:timers/promises';
import type { CodeLens, Connection } from 'vscode-languageserver';
import { combinationCount } from '../../language/model/sweep.js';
import { countOf, describeSweep } from '../evaluation/describe.js';
import type { ShowPreviewCommand, SweepCommand } from './protocol.js';
import type { PlacedSweep, SweepRun } from './sweep-runs.js';

const UPDATE_MS = 400;

/** For each sweep, a lens that runs or cancels it if that can be done, and one with its state that shows the plots. */
export function sweepLenses(uri: string, sweeps: PlacedSweep[]): CodeLens[] {
  return sweeps.flatMap(({ position, state }) => {
    const lens = (title: string, command: ShowPreviewCommand | SweepCommand): CodeLens => ({
      range: { start: position, end: position },
      command: { title, command, arguments: [uri, state.name] },
    });
    const actions = {
      checking: [lens('Run sweep', 'lacuna.runSweep')],
      ready: [lens('Run sweep', 'lacuna.runSweep')],
      running: [lens('Cancel', 'lacuna.cancelSweep')],
      cancelled: [lens('Resume', 'lacuna.runSweep')],
      done: [],
      broken: [],
    };
    return [...actions[state.status], lens(describeSweep(state), 'lacuna.showPreview')];
  });
}

/** Shows a long sweep as work-done progress, from which the user can cancel it. */
export async function showSweepProgress(connection: Connection, run: SweepRun, ended: Promise<unknown>): Promise<void> {
  const { sweep, results, stopper } = run;
  const endsSoon = (): Promise<boolean> => Promise.race([ended.then(() => true), sleep(UPDATE_MS, false)]);
  if (await endsSoon()) return;
  const reporter = await connection.window.createWorkDoneProgress();
  reporter.token.onCancellationRequested(() => stopper?.abort());
  reporter.begin(`Sweeping ${sweep.name}`, 0, undefined, true);
  const total = combinationCount(sweep.varied);
  do reporter.report(Math.floor((100 * results.size) / total), `${results.size} of ${countOf(total, 'point')}`);
  while (!(await endsSoon()));
  reporter.done();
}
