import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CancellationTokenSource } from 'vscode-languageserver';
import type { Timeline } from '../../../language/model/inspection.js';
import { unpackAnswer } from '../../../language/model/packing.js';
import type { Alternative, Reply } from '../../../language/model/preview.js';
import type { Requests, SourceEdit } from '../../../server/lsp/protocol.js';
import { npy } from '../interop/fixtures.js';
import { design } from './designs.js';
import { Editor } from './editor.js';

async function start(text: string, editor?: Editor) {
  editor ??= await Editor.start();
  const { connection } = editor;
  const ask = <Method extends keyof Requests>(method: Method, params: Requests[Method]['params']) =>
    connection.sendRequest<Requests[Method]['answer']>(method, params);
  const answerOf = <Value>(reply: Reply<Value>) => {
    expect(reply).toMatchObject({ status: 'answered' });
    return (reply as { answer: Value }).answer;
  };
  const uri = editor.uri('a.lac');
  const subject = async (name = 'Rows') => answerOf(await ask('lacuna/subject', { uri, target: { name } }));
  await editor.open('a.lac', text);
  await expect.poll(async () => (await editor.cycles('a.lac'))[0]).toBeTypeOf('number');
  return { editor, ask, answerOf, subject };
}

const query = { kind: 'timeline', from: 0, to: 2, bins: 2, depth: 1 } as const;

test('a subject is still answered for after its source has broken, but not edited', async () => {
  const { editor, ask, answerOf, subject } = await start(design);
  const { id, revision } = await subject();
  expect((await editor.costs('a.lac')).extents).toEqual([
    { name: 'Rows', line: 13, endLine: 20 },
    { name: 'Serial', line: 21, endLine: 26 },
  ]);
  await editor.replace('a.lac', 'over pe', 'over');
  await expect.poll(() => editor.cycles('a.lac')).toEqual(['broken', 16]);
  expect(await subject()).toMatchObject({ id, revision });
  const { slots } = unpackAnswer(answerOf(await ask('lacuna/inspect', { subject: id, query }))) as Timeline;
  const [effectual, imbalance] = [0, 4].map((place) => Array.from({ length: 8 }, (_, at) => Number(at === place)));
  expect(slots).toEqual([effectual, effectual, effectual, imbalance].flat());
  expect(await ask('lacuna/policyEdit', { subject: id, loop: 0, policy: 'queue' })).toEqual({
    status: 'unavailable',
    message: 'The file has changed since these figures.',
  });
});

test('a cancelled or faulty question does not hold up the next', async () => {
  const { editor, ask, subject } = await start(design);
  const { id } = await subject();
  const cancellation = new CancellationTokenSource();
  const cancelled = editor.connection.sendRequest<Reply<string>>(
    'lacuna/inspect',
    { subject: id, query },
    cancellation.token,
  );
  cancellation.cancel();
  const replies = await Promise.all([
    ask('lacuna/inspect', { subject: id, query: { kind: 'balance', loop: 1 } }),
    ask('lacuna/inspect', { subject: 'none', query }),
    ask('lacuna/inspect', { subject: id, query }),
  ]);
  expect(replies.map(({ status }) => status)).toEqual(['unavailable', 'unavailable', 'answered']);
  // Its answer may have crossed the cancellation.
  expect(['cancelled', 'answered']).toContain((await cancelled).status);
});

test('old figures are not mixed with a changed tensor file', async () => {
  const editor = await Editor.start();
  const save = (...values: number[]) =>
    writeFileSync(join(editor.folder, 'a.npy'), npy('|u1', [2, 4], Uint8Array.from(values)));
  save(1, 1, 1, 1, 1, 0, 0, 0);
  const { ask, subject } = await start(design.replace(/\[\[.*/, 'load("a.npy")'), editor);
  const { id } = await subject();
  save(1, 1, 0, 0, 1, 0, 0, 0);
  await expect.poll(() => editor.cycles('a.lac')).toEqual([2, 16]);
  expect(await ask('lacuna/inspect', { subject: id, query })).toMatchObject({
    message: expect.stringContaining('tensor file has changed'),
  });
});

/** Two rounds on two PEs. Their items take 4, 4, 1, 1 and then 1, 1, 4, 4 cycles. */
const rounds = (header: string) => `workload Sum {
  index m < 8, k < 4
  tensor A[8, 4] = ${JSON.stringify([4, 4, 1, 1, 1, 1, 4, 4].map((load) => [0, 1, 2, 3].map((k) => Number(k < load))))}
  tensor Y[8]
  compute Y[m] += A[m, k]
}
architecture Pair { array pe[2] { unit MAC } }
mapping Rows: Sum on Pair { for m by 4 { ${header} for k { skip zero A run MAC } } } }`;

test.each([
  ['parallel m over pe {', 'parallel m over pe balance cyclic {', 'parallel m over pe balance queue {'],
  ['parallel m over pe slack 1 {', 'parallel m over pe balance cyclic slack 1 {', 'parallel m over pe balance queue {'],
  [
    'parallel m over pe balance blocks // why\n slack (2 - 1) {',
    'parallel m over pe balance cyclic // why\n slack (2 - 1) {',
    'parallel m over pe balance queue // why\n {',
  ],
  [
    'parallel m over pe balance steal(latency: 1){',
    'parallel m over pe balance cyclic{',
    'parallel m over pe balance queue{',
  ],
])('each policy applied to %j gives the figures that were promised', async (header, cyclic, queue) => {
  const { editor, ask, answerOf, subject } = await start(rounds(header));
  const { id, result } = await subject();
  const offers: Alternative[] = answerOf(await ask('lacuna/alternatives', { subject: id, loop: 1 }));
  expect(offers.filter(({ isCurrent }) => isCurrent)).toMatchObject([{ result: { cycles: result.cycles } }]);
  const others = offers.filter(({ isCurrent }) => !isCurrent);
  expect(others.length).toBeGreaterThanOrEqual(6);
  const edits: SourceEdit[] = [];
  for (const { policy } of others)
    edits.push(answerOf(await ask('lacuna/policyEdit', { subject: id, loop: 1, policy })));
  expect(edits.map(({ newText }) => newText)).toEqual(expect.arrayContaining([cyclic, queue]));
  expect(offers.find(({ policy }) => policy === 'queue')).toMatchObject({
    dropsSlack: header.includes('slack'),
    result: { cycles: 10 },
  });

  let written = header;
  for (const [at, { oldText, newText }] of edits.entries()) {
    expect(oldText).toBe(header);
    await editor.replace('a.lac', written, (written = newText));
    await expect.poll(() => editor.cycles('a.lac')).toEqual([others[at].result?.cycles]);
    expect((await subject()).result.slots).toEqual(others[at].result?.slots);
  }
});
