import { URI, UriUtils } from 'langium';
import type { Connection } from 'vscode-languageserver';
import type { Costing } from './costing.js';

/** A costing that is over sooner leaves the status bar alone. */
const SHOW_AFTER_MS = 400;
const UPDATE_MS = 250;

/** Shows a long costing as work-done progress, from which the user can cancel it. */
export async function showWhileRunning(
  connection: Connection,
  uri: string,
  costing: Costing,
  note = '',
): Promise<void> {
  if (await endsWithin(costing, SHOW_AFTER_MS)) return;
  const reporter = await connection.window.createWorkDoneProgress();
  reporter.token.onCancellationRequested(() => costing.stop());
  reporter.begin(`Costing ${UriUtils.basename(URI.parse(uri))}${note}`, 0, undefined, true);
  do {
    const percent = Math.floor(100 * (costing.progress?.fraction ?? 0));
    reporter.report(percent, `${percent}%`);
  } while (!(await endsWithin(costing, UPDATE_MS)));
  reporter.done();
}

function endsWithin(costing: Costing, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(false), milliseconds);
    void costing.ended.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}
