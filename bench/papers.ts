import { resolve } from 'node:path';
import { designFolders } from '../scripts/lib/design-folders.js';
import { seconds, timeProgram, type Row } from './measure.js';

const MOST_SECONDS = 20;

/** One whole `lacuna check` for each published design. */
export function papers(): Row[] {
  return designFolders(resolve('examples')).map(({ name, path }) => {
    const time = timeProgram(process.execPath, [resolve('dist/cli.js'), 'check', path]).seconds;
    return { name: `check ${name}`, target: `${MOST_SECONDS} s`, measured: seconds(time), holds: time < MOST_SECONDS };
  });
}
