import { afterAll, expect, test } from 'vitest';
import type { Mapping } from '../../../language/model/design.js';
import { inRepository } from '../../../scripts/lib/paths.js';
import { EvaluationService } from '../../../server/evaluation/evaluation-service.js';
import { alternativesOf } from '../../../server/preview/alternatives.js';
import { lower } from '../../language/check.js';
import { matrixVector, rowsOf } from '../simulator/cost.js';

const service = new EvaluationService(inRepository('dist/worker.js'));
afterAll(() => service.dispose());

test("another policy does not inherit the loop's estimate", async () => {
  const nest = 'parallel m over pe balance longest_first(estimate: 1 + m) { for k { skip zero A run MAC } }';
  const { mappings } = await lower(matrixVector(rowsOf([4, 1, 1, 4]), 'array pe[2] { unit MAC }', nest));
  const alternatives = await alternativesOf(service, mappings[0] as Mapping, 0, {});
  // The estimate puts both rows of 4 on one PE. By the true times each PE has 4 + 1, and waves take 4 + 4.
  expect(Object.fromEntries(alternatives.map(({ policy, result }) => [policy, result?.cycles]))).toMatchObject({
    'longest_first(estimate: …)': 8,
    longest_first: 5,
    fold: 5,
    pack: 8,
  });
});
