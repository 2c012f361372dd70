/** Shard `number` of `count`, counted from 1. */
export interface Shard {
  number: number;
  count: number;
}

export function parseShard(text: string): Shard | undefined {
  const [number, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text) ?? []).slice(1).map(Number);
  return number >= 1 && number <= count ? { number, count } : undefined;
}

/** This task's place in a Slurm job array, or `uneven` if the variables do not tell it, as for `--array=1,2,7`. */
export function slurmShard(environment: Record<string, string | undefined>): Shard | 'uneven' | undefined {
  if (!environment.SLURM_ARRAY_TASK_ID) return undefined;
  const [id, least, most, count] = ['ID', 'MIN', 'MAX', 'COUNT'].map((name) =>
    Number(environment[`SLURM_ARRAY_TASK_${name}`]),
  );
  const step = Number(environment.SLURM_ARRAY_TASK_STEP ?? 1);
  if (least + (count - 1) * step !== most) return 'uneven';
  return parseShard(`${(id - least) / step + 1}/${count}`) ?? 'uneven';
}

/** Dealt round, so that each shard gets some of the slow end of a sweep. */
export function isInShard(point: number, { number, count }: Shard): boolean {
  return point % count === number - 1;
}

/** `results.jsonl` becomes `results.2-of-4.jsonl`, so that all tasks of an array can have one command line. */
export function pathOfShard(path: string, { number, count }: Shard): string {
  return path.replace(/\.jsonl$/, `.${number}-of-${count}.jsonl`);
}
