import fc from 'fast-check';
import { lower } from '../../language/check.js';
import { randomCase } from './random-nest.js';

export const seed = Number(process.env.LACUNA_SEED ?? 20261221);
export const runs = Number(process.env.LACUNA_RUNS ?? 3000);

type Case = typeof randomCase extends fc.Arbitrary<infer Drawn> ? Drawn : never;
type Mapping = Awaited<ReturnType<typeof lower>>['mappings'][number];

/** A failure names the program, the masks and the tuning. */
export function forRandomNests(numRuns: number, check: (mapping: Mapping, drawn: Case) => void) {
  const property = fc.asyncProperty(randomCase, async (drawn) => {
    try {
      check((await lower(drawn.text)).mappings[0], drawn);
    } catch (error) {
      const masks = drawn.tensors.map(({ mask }) => `${mask.constructor.name} ${mask.nonZeros}/${mask.size}`);
      (error as Error).message += `\n${drawn.text}\n${masks.join(', ')}\n${JSON.stringify(drawn.tuning)}`;
      throw error;
    }
  });
  return fc.assert(property, { seed, numRuns: Math.ceil(numRuns), endOnFailure: true });
}

export const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
