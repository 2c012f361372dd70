import type { Design } from '../../language/model/design.js';
import type { EvaluationOptions, EvaluationService } from '../evaluation/evaluation-service.js';
import type { Evaluation } from '../evaluation/outcomes.js';
import type { EvaluationProgress } from '../evaluation/progress.js';
import { ProgressBar, type Progress } from './progress-bar.js';

type Watcher = (progress: Progress) => void;

/** Evaluates a design, with a progress bar if a person is there to see it. */
export function watchRun(service: EvaluationService, design: Design, options: EvaluationOptions): Promise<Evaluation> {
  return watchRuns(1, (watchers) => service.evaluate(design, { ...options, onProgress: watchers?.[0] }));
}

/** One bar for several evaluations. `work` gets a listener for each, unless there is no bar. */
export async function watchRuns<Value>(count: number, work: (watchers?: Watcher[]) => Promise<Value>): Promise<Value> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return work();
  const bar = new ProgressBar(process.stderr);
  const interrupt = (): void => {
    bar.erase();
    // With no listener left, the signal ends all threads at once, and tells a shell's loop to stop too.
    process.kill(process.pid, 'SIGINT');
  };
  const states = Array.from({ length: count }, (): EvaluationProgress => ({ fraction: 0, pending: [] }));
  const watchers = states.map((_, place): Watcher => (progress) => {
    states[place] = progress;
    const fraction = states.reduce((sum, state) => sum + state.fraction, 0) / count;
    bar.update({ fraction, pending: states.flatMap(({ pending }) => pending), label: progress.label });
  });
  process.once('SIGINT', interrupt);
  try {
    return await work(watchers);
  } finally {
    process.off('SIGINT', interrupt);
    bar.erase();
  }
}
