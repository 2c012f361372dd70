import type { ConfigurationProvider } from 'langium';
import type { EvaluationOptions } from '../evaluation/evaluation-service.js';

export type Settings = Pick<EvaluationOptions, 'warningThreshold' | 'threads' | 'timeLimitMinutes'>;

/** A setting that is absent or makes no sense has its default. */
export async function readSettings(configuration: ConfigurationProvider): Promise<Settings> {
  const read = async (name: string): Promise<number | undefined> => {
    const value: unknown = await configuration.getConfiguration('lacuna', name);
    return typeof value === 'number' && value >= 0 ? value : undefined;
  };
  return {
    warningThreshold: await read('warningThreshold'),
    threads: (await read('threads')) ?? 0,
    timeLimitMinutes: await read('timeLimit'),
  };
}
