import { script } from './lib/commands.js';
import { installAndBuild } from './lib/prepare.js';

await script(async () => {
  await installAndBuild();
  return 0;
});
