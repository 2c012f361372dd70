import { script } from './lib/commands.js';
import { installAndBuild } from './lib/prepare.js';
import { writeVsix } from './lib/vsix.js';

await script(async () => {
  await installAndBuild();
  console.log(`Wrote ${writeVsix()}`);
  return 0;
});
