import { buildAll } from './lib/build.js';

if (!(await buildAll())) process.exitCode = 1;
