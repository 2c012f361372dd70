import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fixes, refactorings } from '../../../server/actions/plain-actions.js';
import { randomCase } from '../simulator/random-nest.js';
import { draftsOf, promised, reference, searchesOf } from './drafts.js';

const seed = Number(process.env.LACUNA_SEED ?? 20261221);
const runs = Number(process.env.LACUNA_RUNS ?? 800) / 100;

/** With sparse factors, and a numbered comment on each line of the mapping. */
function programs(count: number) {
  return fc.sample(randomCase, { seed, numRuns: count }).map(({ text }) => {
    const [head, mapping] = text.replace(/tensor [A-C].*/g, '$& = uniform(50%)').split(/(?=mapping)/);
    return head + mapping.replace(/$/gm, (_, offset) => ` // note ${offset}.`);
  });
}

const commentsOf = (text: string) => text.match(/note \d+\./g)?.sort();

async function offersOf(
  start: () => { ended: Promise<void>; state: string; offers: { title: string; after: string }[] },
) {
  const search = start();
  await search.ended;
  expect(search.state).toBe('complete');
  return search.offers;
}

test('advice gives the cycles that it promises, and they are fewer', async () => {
  let count = 0;
  for (const text of programs(runs)) {
    const { before, searches } = await searchesOf(text);
    for (const { start } of searches) {
      for (const { title, after } of await offersOf(start)) {
        const { result } = await reference(after);
        expect(result.cycles, `${title}\n${after}`).toBe(promised(title));
        expect(result.cycles).toBeLessThan(before.cycles);
        expect(commentsOf(after)).toEqual(commentsOf(text));
        count++;
      }
    }
  }
  expect(count).toBeGreaterThan(runs);
});

test('a fix for an overfull memory fits, in the cycles that it promises', async () => {
  let count = 0;
  for (const roomy of programs(2 * runs)) {
    const { memories } = (await searchesOf(roomy)).before;
    const name = ['Buffer', 'Cache'].find((memory) => memories[memory].peak_bits > 30);
    if (!name) continue;
    const text = roomy.replace(`memory ${name}`, `$&(size: ${Math.floor(memories[name].peak_bits * 0.7)} bit)`);
    const { start } = (await searchesOf(text)).searches.find(({ code }) => code === 'capacity')!;
    for (const { title, after } of await offersOf(start)) {
      const { result, diagnostics } = await reference(after);
      expect(result.cycles, `${title}\n${after}`).toBe(promised(title));
      expect(diagnostics.map(({ code }) => code)).not.toContain('capacity');
      count++;
    }
  }
  expect(count).toBeGreaterThan(runs / 2);
});

test('a refactoring keeps the comments and the effectual products', async () => {
  let count = 0;
  for (const text of programs(runs)) {
    const { effectual } = (await reference(text)).result.products;
    const drafts = await draftsOf(text);
    for (const line of text.split('\n').keys()) {
      for (const { title, after } of await refactorings({ line, character: 0 }, drafts)) {
        const { result, diagnostics } = await reference(after, -1);
        expect(result.products.effectual, `${title}\n${after}`).toBe(effectual);
        if (!title.startsWith('Duplicate')) expect(commentsOf(after)).toEqual(commentsOf(text));
        expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
        count++;
      }
    }
  }
  expect(count).toBeGreaterThan(5 * runs);
});

test('a program that has lost a line or a word gets fixes and refactorings, but no exception', async () => {
  let count = 0;
  const places = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 10 * runs });
  for (const [number, whole] of programs(places.length).entries()) {
    const parts = whole.split(number % 2 === 0 ? /(?<=\n)/ : /(?<= )/);
    const drafts = await draftsOf(parts.toSpliced(places[number] % parts.length, 1).join(''));
    for (const problem of drafts.analysis.problems) {
      count += (await fixes(problem, drafts)).length;
      await refactorings({ line: problem.source.line - 1, character: 0 }, drafts);
    }
  }
  expect(count).toBeGreaterThan(runs);
});
