import { fileStamp } from '../interop/byte-source.js';

const POLL_MILLISECONDS = 500;

/** Notices when files change, appear or go. An editor watches only its workspace, and data often lies outside it. */
export class FilePoller {
  private stamps = new Map<string, string>();
  private readonly timer = setInterval(() => this.poll(), POLL_MILLISECONDS).unref();

  constructor(private readonly onChange: (paths: string[]) => void) {}

  /** Replaces the set of files. */
  watch(paths: string[]): void {
    this.stamps = new Map(paths.map((path) => [path, this.stamps.get(path) ?? fileStamp(path)]));
  }

  dispose(): void {
    clearInterval(this.timer);
  }

  private poll(): void {
    const before = this.stamps;
    this.stamps = new Map([...before.keys()].map((path) => [path, fileStamp(path)]));
    const changed = [...before.keys()].filter((path) => before.get(path) !== this.stamps.get(path));
    if (changed.length > 0) this.onChange(changed);
  }
}
