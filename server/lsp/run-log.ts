import { URI } from 'langium';
import type { Connection } from 'vscode-languageserver';
import { formatList } from '../../language/format.js';
import { countOf } from '../evaluation/describe.js';
import type { Costing } from './costing.js';

/** Writes a line to the output channel when a costing is over, unless an edit overtook it. */
export async function logWhenEnded(connection: Connection, uri: string, costing: Costing): Promise<void> {
  const { mappings, networks } = costing.design;
  const start = performance.now();
  await costing.ended;
  if (costing.signal.aborted || mappings.length + networks.length === 0) return;
  const subjects = formatList([
    ...(mappings.length > 0 ? [countOf(mappings.length, 'mapping')] : []),
    ...(networks.length > 0 ? [countOf(networks.length, 'network')] : []),
  ]);
  const seconds = ((performance.now() - start) / 1000).toFixed(2);
  const { fsPath } = URI.parse(uri);
  connection.console.info(`${fsPath}: ${costing.wasStopped ? 'cancelled after' : `ran ${subjects} in`} ${seconds} s`);
}
