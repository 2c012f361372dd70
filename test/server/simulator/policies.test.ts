import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Dealing } from '../../../server/simulator/policies/dealing.js';
import { deal, policies } from '../../../server/simulator/policies/index.js';

const cases = fc.record({
  times: fc
    .constantFrom(6, 200)
    .chain((most) =>
      fc.array(fc.oneof(fc.constant(0), fc.nat(6), fc.nat(most)), { minLength: 1, maxLength: 150, size: 'max' }),
    ),
  pes: fc.oneof(fc.integer({ min: 1, max: 19 }), fc.integer({ min: 30, max: 100 })),
  args: fc.record(
    { group: fc.integer({ min: 1, max: 20 }), latency: fc.nat(3), moves: fc.integer({ min: 1, max: 3 }) },
    { requiredKeys: [] },
  ),
});

describe.each(Object.keys(policies))('%s', (name) => {
  it('deals quickly just as it is defined', () => {
    const property = fc.property(cases, ({ times, pes, args }) => {
      const dealt = deal({ name, args }, Float64Array.from(times), times.length, new Dealing(pes, true));
      const lists = Array.from({ length: pes }, (): unknown[] => []);
      for (const item of times.keys()) {
        if (dealt.peOf[item] >= 0)
          lists[dealt.peOf[item]][dealt.placeOf[item]] = { item, latency: dealt.latencyOf[item] };
      }
      expect(lists).toEqual(policies[name].define(times, pes, args));
      const timed = deal({ name, args }, Float64Array.from(times), times.length, new Dealing(pes, false));
      expect([timed.time, timed.unfilled, timed.imbalance]).toEqual([dealt.time, dealt.unfilled, dealt.imbalance]);
      if (policies[name].evensOut?.(pes, args))
        expect(dealt.time).toBeLessThanOrEqual(dealt.work / pes + Math.max(...times));
    });
    fc.assert(property, { seed: 5, numRuns: 400 });
  });

  it('depends on the count alone where it says so', () => {
    const property = fc.property(cases, ({ times, pes, args }) => {
      fc.pre(policies[name].countSuffices(times.length, pes, args));
      const flags = times.map((time) => Math.sign(time));
      const [shuffled, sorted] = [flags, [...flags.slice(0, -1).sort().reverse(), ...flags.slice(-1)]].map((order) => {
        const { time, unfilled } = deal(
          { name, args },
          Float64Array.from(order),
          order.length,
          new Dealing(pes, false),
        );
        return { time, unfilled };
      });
      expect(shuffled).toEqual(sorted);
    });
    fc.assert(property, { seed: 6, numRuns: 1000 });
  });
});
