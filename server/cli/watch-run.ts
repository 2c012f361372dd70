import type { Design } from '../../language/model/design.js';
import type { EvaluationOptions, EvaluationService } from '../evaluation/evaluation-service.js';
import type { Evaluation } from '../evaluation/outcomes.js';
import { ProgressBar } from './progress-bar.js';

/** Evaluates a design, with a progress bar if a person is there to see it. */
export async function watchRun(
  service: EvaluationService,
  design: Design,
  options: EvaluationOptions,
): Promise<Evaluation> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return service.evaluate(design, options);
  const bar = new ProgressBar(process.stderr);
  const interrupt = (): void => {
    bar.erase();
    // With no listener left, the signal ends all threads at once, and tells a shell's loop to stop too.
    process.kill(process.pid, 'SIGINT');
  };
  process.once('SIGINT', interrupt);
  try {
    return await service.evaluate(design, { ...options, onProgress: (progress) => bar.update(progress) });
  } finally {
    process.off('SIGINT', interrupt);
    bar.erase();
  }
}
