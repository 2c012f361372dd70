import { expect, test } from 'vitest';
import { chooseWorkbench } from './choose-workbench.js';

const online = async () => '/cache/code';
const offline = () => Promise.reject(new Error('offline'));

test.each([
  ['a desktop', { DISPLAY: ':0' }, online, 'electron'],
  ['a desktop that is offline', { DISPLAY: ':0' }, offline, 'code-server'],
  ['no display', {}, online, 'code-server'],
  ['a wish for code-server', { DISPLAY: ':0', LACUNA_WORKBENCH: 'code-server' }, online, 'code-server'],
])('the workbench for %s', async (_, env, download, kind) => {
  expect(await chooseWorkbench(env, 'linux', download)).toMatchObject({ kind });
});

test('a wish that cannot be met is an error', async () => {
  await expect(chooseWorkbench({ LACUNA_WORKBENCH: 'electron' }, 'linux', offline)).rejects.toThrow('offline');
  await expect(chooseWorkbench({ LACUNA_WORKBENCH: 'desktop' }, 'linux', online)).rejects.toThrow('must be');
});
