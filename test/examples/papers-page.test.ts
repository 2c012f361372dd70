import { afterAll, expect, test } from 'vitest';
import { evaluateFiles } from '../../server/cli/commands.js';
import { EvaluationService } from '../../server/evaluation/evaluation-service.js';
import { workerFile } from '../server/evaluation/designs.js';
import { scratchFolder } from '../server/interop/fixtures.js';
import { staged } from '../support/staged-design.js';
import { sectionOf } from './papers-page.js';

const { write } = scratchFolder();
const service = new EvaluationService(workerFile);
afterAll(() => service.dispose());

test('each kind of check has its row, and text stays text', async () => {
  const text = `// A <b>chain</b>, from
// [a paper](elsewhere).
//
// The idea.
${staged}
expect "A-1 energy" Both.energy_pj == 0.16 nJ within 10%
expect "A-2: a | b" Both.utilization == 60% within 5% absolute differs "*no* setup"
expect "A-3" Both.cycles < All.cycles
expect "A-4 bound" Both.cycles <= 9`;
  const files = [write('chain.lac', text)];
  const { expectations } = await evaluateFiles(service, files, {});
  const lines = sectionOf({ name: 'chain', link: '..', files, expectations }).split('\n');
  const marks = 'assumed: Gain; fitted: Add.energy';
  expect(lines).toEqual(
    expect.arrayContaining([
      '- [chain.lac](../chain.lac): A \\<b\\>chain\\</b\\>, from \\[a paper\\]\\(elsewhere).',
      `| chain | **A-1** energy | 0.16 nJ ± 10% | 0.172 nJ | +7.5% | ${marks} |`,
      `| chain | **A-2** a \\| b. **Known difference:** \\*no\\* setup | 60% ± 5 points ` +
        `| 50% | −10 points | ${marks} |`,
      `| chain | **A-3** | trend | 8 \\< 24 |  | ${marks} |`,
      `| chain | **A-4** bound | ≤ 9 | 8 |  | ${marks} |`,
      '| Gain | 3 | assumed | not published |',
    ]),
  );
});
