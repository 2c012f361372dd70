import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { inRepository, root } from '../../scripts/lib/paths.js';

const eslint = new ESLint({ cwd: root });

test.each([
  ['language/model/a.ts', "import './b.js';", true],
  ['language/model/a.ts', "import '../format.js';", false],
  ['language/model/a.ts', "import 'langium';", false],
  ['language/a.ts', "export * from '../server/simulator/index.js';", false],
  ['server/simulator/deep/a.ts', "import '../../../language/format.js';", true],
  ['server/simulator/deep/a.ts', "import '../../../language/compile.js';", false],
  ['server/simulator/a.ts', "import '../interop/npy.js';", false],
  ['server/simulator/a.ts', "await import('node:fs');", false],
  ['server/simulator/a.ts', "import 'langium';", false],
  ['server/lsp/a.ts', "import '../../client/extension.js';", false],
  ['client/a.ts', "import type { A } from '../server/lsp/protocol.js';", true],
  ['client/a.ts', "import { a } from '../server/lsp/protocol.js';", false],
  ['media/a.ts', "import type { A } from '../server/simulator/index.js';", false],
])('%s: %s is allowed: %s', async (file, code, allowed) => {
  const [{ messages }] = await eslint.lintText(code, { filePath: inRepository(file) });
  expect(messages.filter(({ ruleId }) => ruleId === 'lacuna/layers')).toHaveLength(allowed ? 0 : 1);
});
