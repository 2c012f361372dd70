import { describe, expect, it } from 'vitest';
import type { Parallel } from '../../../language/model/design.js';
import type { Timeline } from '../../../language/model/inspection.js';
import { slotClasses } from '../../../language/model/result.js';
import { Inspector, outlineOf, simulate, summarize } from '../../../server/simulator/index.js';
import { Nest } from '../../../server/simulator/nest.js';
import { forRandomNests, runs, sum } from './for-random-nests.js';

type Check = (open: ReturnType<typeof inspect>) => void;

function inspect(...[mapping, { tensors, tuning, text }]: Parameters<Parameters<typeof forRandomNests>[1]>) {
  const counts = simulate(mapping, tensors);
  const result = summarize(mapping, counts);
  const outline = outlineOf(mapping, counts);
  const inspector = new Inspector(mapping, tensors, counts, {
    tuning: { ...tuning, cacheNumbers: text.length % 3 ? 1e6 : 200 },
  });
  const deepest = outline.parallels.length;
  const fine = inspector.answer({ kind: 'timeline', from: 0, to: result.cycles, bins: 1e6, depth: deepest });
  /** The class of a unit in a cycle, from a timeline that has a cell for each. */
  const classAt = (unit: number, cycle: number) => cell(fine, unit, cycle).indexOf(1);
  /** Varies from case to case, but not from run to run. */
  const pick = (choices: number, salt: number) => Math.floor((text.length * 7919) / salt) % choices;
  const hurried = new Inspector(mapping, tensors, counts, { tuning: { answerWork: 5 } });
  const ends = Nest.of(mapping).levels.flatMap(({ continues, end }) => (continues ? [] : [end as Parallel]));
  return { ends, result, outline, inspector, hurried, deepest, fine, classAt, pick };
}

const forInspected = (check: Check) => forRandomNests(runs / 6, (mapping, drawn) => check(inspect(mapping, drawn)));

function cell({ slots, edges }: Timeline, row: number, bin: number) {
  const at = (row * (edges.length - 1) + bin) * slotClasses.length;
  return slots.slice(at, at + slotClasses.length);
}

const byClass = (slots: number[]) => slotClasses.map((_, place) => sum(slots.filter((_, at) => at % 8 === place)));

describe('on random nests', { timeout: 3_600_000 }, () => {
  it("the finest timeline gives each unit one class a cycle, and adds up to the result's slots", () =>
    forInspected(({ result, fine, inspector, classAt, pick, deepest }) => {
      expect(byClass([...fine.slots, ...fine.unusedSlots])).toEqual(slotClasses.map((name) => result.slots[name]));
      const cells = Array.from({ length: fine.slots.length / 8 }, (_, at) => sum(fine.slots.slice(8 * at, 8 * at + 8)));
      expect(cells.filter((total) => total !== 1)).toEqual([]);
      if (result.cycles === 0) return;
      const [cycle, row] = [pick(result.cycles, 3), pick(fine.rows, 5)];
      const { classes } = inspector.answer({ kind: 'snapshot', cycle });
      expect(classes).toEqual(Array.from({ length: fine.rows }, (_, unit) => classAt(unit, cycle)));
      const { slotClass, steps } = inspector.answer({ kind: 'probe', cycle, depth: deepest, row });
      expect(slotClass).toBe(slotClasses[classAt(row, cycle)]);
      expect(steps.filter(({ piece, pieces, start, end }) => piece >= pieces || start > cycle || end <= cycle)).toEqual(
        [],
      );
    }));

  it('any window, at any zoom, is a sum of the finest, and so are its events', () =>
    forInspected(({ result: { cycles }, inspector, hurried, deepest, fine, classAt, pick }) => {
      for (let depth = 0; depth <= deepest; depth++) {
        const from = pick(2, 2) * pick(cycles + 1, 3 + depth);
        const to = cycles - pick(2, 7) * pick(cycles - from + 1, 11);
        const [firstRow, bins, events] = [pick(3, 13), 1 + pick(6, 17 + depth), 1e5 * pick(2, 19 + depth)];
        const asked = pick(3, 23) === 0 ? hurried : inspector;
        const timeline = asked.answer({ kind: 'timeline', from, to, bins, depth, firstRow, events });
        const { edges, rows, unitsPerRow } = timeline;
        expect(edges[0]).toBe(from);
        expect(timeline.isComplete ? edges.at(-1) === to : edges.at(-1)! > from && asked === hurried).toBe(true);
        expect((timeline.firstRow + rows) * unitsPerRow).toBe(fine.rows);
        const expected = (row: number, start: number, end: number) => {
          const slots = slotClasses.map(() => 0);
          for (let unit = row * unitsPerRow; unit < (row + 1) * unitsPerRow; unit++) {
            for (let cycle = start; cycle < end; cycle++) slots[classAt(unit, cycle)]++;
          }
          return slots;
        };
        const shown = Array.from({ length: rows }, (_, row) => timeline.firstRow + row);
        const cells = shown.flatMap((row) => edges.slice(1).flatMap((end, bin) => expected(row, edges[bin], end)));
        expect(timeline.slots).toEqual(cells);
        if (events === 0) continue;
        const { spans } = timeline.events!;
        expect(spans.map(({ slots }) => slots)).toEqual(spans.map(({ row, start, end }) => expected(row, start, end)));
        expect(byClass(spans.flatMap(({ slots }) => slots))).toEqual(byClass(cells));
      }
    }));

  it('the outline and the load balance agree with the result', () =>
    forInspected(({ result, outline, inspector, fine, ends }) => {
      expect(sum(outline.energy.map(({ pj }) => pj))).toBeCloseTo(result.energy_pj);
      result.keeps.forEach(({ memory }) => {
        const held = fine.heldBits[outline.memories.findIndex(({ name }) => name === memory)];
        expect(Math.max(0, ...held)).toBeLessThanOrEqual(result.memories[memory].peak_bits);
      });
      for (const loop of outline.parallels) {
        const { before, after, rounds, overheads, maxOverMean } = inspector.answer({ kind: 'balance', loop });
        const { pes, slack, source } = outline.loops[loop];
        expect(sum(overheads)).toBe(rounds);
        // Fill and drain are in the loop's time, but not in its balance.
        if (slack !== undefined || ends[loop].systolic) continue;
        expect((maxOverMean.after * sum(before)) / pes).toBeCloseTo(result.loops[loop].cycles);
        const hasLatency = result.blame.some((loss) => loss.class === 'overhead' && loss.source === source);
        expect(sum(after) > sum(before)).toBe(hasLatency);
      }
    }));
});
