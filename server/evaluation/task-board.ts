const [NEXT, WANTED, WORKERS] = [0, 1, 2];

/** What the threads of one simulation share, since a busy thread cannot receive messages. */
export class TaskBoard {
  constructor(readonly words: Int32Array) {}

  static of(tasks: number): TaskBoard {
    const words = new Int32Array(new SharedArrayBuffer(3 * Int32Array.BYTES_PER_ELEMENT));
    words[WANTED] = tasks;
    return new TaskBoard(words);
  }

  /** A task that no other thread gets, or nothing if none is left. */
  claim(): number | undefined {
    const task = Atomics.add(this.words, NEXT, 1);
    return this.wants(task) ? task : undefined;
  }

  wants(task: number): boolean {
    return task < Atomics.load(this.words, WANTED);
  }

  get hasUnclaimed(): boolean {
    return this.wants(Atomics.load(this.words, NEXT));
  }

  /** Gives up this task and all after it. Only the service's thread may. */
  dropFrom(task: number): void {
    if (this.wants(task)) Atomics.store(this.words, WANTED, task);
  }

  get workers(): number {
    return Atomics.load(this.words, WORKERS);
  }

  set workers(count: number) {
    Atomics.store(this.words, WORKERS, count);
  }
}
