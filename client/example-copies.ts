import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, parse, relative } from 'node:path';

export interface Copy {
  from: string;
  to: string;
}

export interface CopyPlan {
  /** Where the example itself is, once the copies are made. */
  main: string;
  missing: Copy[];
  /** Inputs in whose place the user has something else. */
  conflicts: Copy[];
}

/** Copies keep their places among each other, so that their relative paths still hold. */
export function planCopies(example: string, inputs: string[], folders: Copy): CopyPlan {
  const copyOf = (from: string): Copy => ({ from, to: join(folders.to, relative(folders.from, from)) });
  const main = copyOf(example);
  const { dir, name, ext } = parse(main.to);
  for (let number = 2; isInTheWay(main); number++) main.to = join(dir, `${name}-${number}${ext}`);
  const copies = [...[...new Set(inputs)].map(copyOf), main];
  return { main: main.to, missing: copies.filter(({ to }) => !existsSync(to)), conflicts: copies.filter(isInTheWay) };
}

export function makeCopies({ missing, conflicts }: CopyPlan, replaceConflicts: boolean): void {
  // Not `copyFile`, which would keep the permissions of an extension that is installed read-only.
  for (const { from, to } of missing) {
    mkdirSync(dirname(to), { recursive: true });
    writeFileSync(to, readFileSync(from), { flag: 'wx' });
  }
  if (replaceConflicts) for (const { from, to } of conflicts) writeFileSync(to, readFileSync(from));
}

function isInTheWay({ from, to }: Copy): boolean {
  return existsSync(to) && !readFileSync(to).equals(readFileSync(from));
}
