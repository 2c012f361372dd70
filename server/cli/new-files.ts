import { existsSync, linkSync, lstatSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { UsageError } from './exit-codes.js';
import { causeOfWriteFault } from './output-file.js';

/** Files that appear together and whole, or not at all. None replaces another unless `force` says so. */
export class NewFiles {
  /** By target. */
  readonly drafts = new Map<string, string>();

  constructor(
    private readonly inputs: string[],
    private readonly force: boolean,
  ) {}

  checkFree(path: string): void {
    const status = lstatSync(path, { throwIfNoEntry: false });
    const shown = relative('', path);
    if (!existsSync(dirname(path))) throw new UsageError(`cannot write ${shown}: its folder is not there.`);
    if (this.inputs.includes(path)) throw new UsageError(`cannot write ${shown}: it is an input.`);
    if (status?.isDirectory()) throw new UsageError(`cannot write ${shown}: it is a folder.`);
    if (status && !this.force) throw new UsageError(`${shown} is already there. Add --force to replace it.`);
  }

  draft(path: string, contents: string | Uint8Array): void {
    this.checkFree(path);
    // It keeps its ending, by which a reader may know it.
    const draft = join(dirname(path), `.${process.pid}.${this.drafts.size}.${basename(path).slice(-80)}`);
    this.drafts.set(path, draft);
    writing(path, () => writeFileSync(draft, contents, { flag: 'wx', flush: true }));
  }

  commit(): void {
    for (const path of this.drafts.keys()) this.checkFree(path);
    for (const [path, draft] of this.drafts) writing(path, () => (this.force ? renameSync : moveIfFree)(draft, path));
  }

  discard(): void {
    for (const draft of this.drafts.values()) rmSync(draft, { force: true });
  }
}

/** A link fails if the name has been taken meanwhile, but not every file system has links. */
function moveIfFree(draft: string, path: string): void {
  try {
    linkSync(draft, path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') throw error;
    renameSync(draft, path);
  }
}

function writing(path: string, step: () => void): void {
  try {
    step();
  } catch (error) {
    throw new Error(`cannot write ${relative('', path)}: ${causeOfWriteFault(error)}.`, { cause: error });
  }
}
