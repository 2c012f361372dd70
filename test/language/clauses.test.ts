import { describe, it } from 'vitest';
import { check, onRow, onStack } from './check.js';

describe('misuse of a clause', () => {
  it.each([
    [
      'keep A in DRAM buffered «1» for m, k { run MAC }',
      "This is the first 'keep' of A, so it has no transfer to time.",
    ],
    [
      'keep A in DRAM keep A in Buffer buffered «2» for m, k { run MAC }',
      "2 buffers overlap transfers with other pieces of a 'for', so this 'keep' must stand directly in one. " +
        "Here only 'buffered 1' can.",
    ],
    [
      'keep A in DRAM for m { keep A in Buffer buffered 2 keep A in Local buffered «2» for k { run MAC } }',
      "A block has one 'buffered' keep, and this one's is on line 3.",
    ],
    [
      'keep A in DRAM for m { keep A in Buffer buffered «2» parallel k over pe slack 1 { run MAC } }',
      "Timed transfers hold up all PEs of a block together, so its 'parallel' cannot have 'slack'.",
    ],
  ])('%s', (body, message) => check(onStack(body), 'buffered', message));

  it('refuses to time sums that come back', () =>
    check(
      onStack('keep A, Y in DRAM for k { keep Y in Buffer buffered «2» for m { run MAC } }').replace(
        'Y[M]',
        '$&: int8',
      ),
      'buffered',
      'Only finished sums can be timed, but the loop over k comes back to the same elements of Y. ' +
        "Keep Y outside that loop, or in a 'keep' of its own without 'buffered'.",
    ));

  it.each([
    [
      'for m { parallel k over pe slack 1 «systolic» { run MAC } }',
      'systolic',
      "The PEs of a systolic loop move together, so it cannot have 'slack'.",
    ],
    [
      'parallel m, k over pe balance steal(reach: «A») { run MAC }',
      'shape',
      'A reach has a row and a column for each PE, [2, 2], but A is [4, 6].',
    ],
    ['for m, k { use Adder(times: «body + 1») run MAC }', 'value', "'body' has a value only in 'takes'."],
    [
      'for m { «takes body + A[m, k]» for k { run MAC } }',
      'value',
      'k still spans 6 here, so it has no one value. ' +
        "Go over its range, as in 'sum(... for k)', or move this further in.",
    ],
  ])('%s', (body, code, message) => check(onRow(body), code, message));
});
