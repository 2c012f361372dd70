import { defineConfig } from 'vitest/config';

const workbench = ['test/workbench/**/*.test.ts'];
const packaging = ['test/package/**/*.test.ts'];
const minutes = 60_000;

// The time limits only end a hang: no test depends on how fast the machine is.
export default defineConfig({
  test: {
    globalSetup: 'test/global-setup.ts',
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: [...workbench, ...packaging],
          // The default leaves a core free, which on two cores doubles the time.
          maxWorkers: '100%',
          testTimeout: 2 * minutes,
          hookTimeout: 5 * minutes,
          expect: { poll: { timeout: minutes } },
        },
      },
      {
        // Mostly one busy core, so they run beside the unit tests.
        test: {
          name: 'package',
          include: packaging,
          maxWorkers: '100%',
          testTimeout: 10 * minutes,
          hookTimeout: 10 * minutes,
        },
      },
      {
        // These install and start whole editors, so they take turns, after the rest.
        test: {
          name: 'workbench',
          include: workbench,
          fileParallelism: false,
          // A click can come too early for the workbench. Each attempt must pass every assertion by itself.
          retry: 2,
          sequence: { groupOrder: 1 },
          testTimeout: 10 * minutes,
          hookTimeout: 10 * minutes,
          expect: { poll: { timeout: minutes } },
        },
      },
    ],
  },
});
