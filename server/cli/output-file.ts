import { closeSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { UsageError } from './exit-codes.js';

const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Designs and tensors, which a slip of the keyboard must not overwrite. */
const inputEndings = ['.lac', '.npy', '.npz', '.mtx', '.smtx', '.tns', '.safetensors', '.onnx'];
const causes: Record<string, string> = {
  EACCES: 'permission is denied',
  EEXIST: 'it is already there',
  ENOENT: 'its folder is not there',
  ENOTDIR: 'its folder is not there',
  ENOSPC: 'the disk is full',
  EROFS: 'the disk is read-only',
};

export function causeOfWriteFault(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return causes[code] ?? message;
}

/** Writes piece by piece into a draft, which takes the file's place only once `produce` has succeeded. */
export async function writeWhole<Value>(
  path: string,
  produce: (write: (text: string) => void) => Promise<Value>,
): Promise<Value> {
  const attempt = <Result>(step: () => Result, Fault = Error as new (message: string) => Error): Result => {
    try {
      return step();
    } catch (error) {
      throw new Fault(`cannot write ${path}: ${causeOfWriteFault(error)}.`);
    }
  };
  const target = attempt(() => targetOf(path), UsageError);
  const draft = `${target}.${process.pid}.tmp`;
  const file = attempt(() => openSync(draft, 'wx'), UsageError);
  const interrupt = (signal: NodeJS.Signals): void => {
    rmSync(draft, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of signals) process.once(signal, interrupt);
  try {
    const value = await produce((text) => attempt(() => writeFileSync(file, text))).finally(() => closeSync(file));
    attempt(() => renameSync(draft, target));
    return value;
  } finally {
    for (const signal of signals) process.off(signal, interrupt);
    rmSync(draft, { force: true });
  }
}

function targetOf(path: string): string {
  if (path === '' || path === '-') throw new Error('name a file');
  const status = statSync(path, { throwIfNoEntry: false });
  if (status && !status.isFile()) throw new Error(status.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  const target = status ? realpathSync(path) : path;
  const ending = extname(target).toLowerCase();
  if (inputEndings.includes(ending)) throw new Error(`${ending} files are inputs`);
  return target;
}
