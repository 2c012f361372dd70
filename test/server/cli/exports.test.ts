import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Timeline } from '../../../language/model/inspection.js';
import { unpackAnswer } from '../../../language/model/packing.js';
import { slotClasses } from '../../../language/model/result.js';
import { readReportData } from '../../../media/preview/report-data.js';
import { joinTimelines } from '../../../server/preview/report-subject.js';
import { scratchFolder } from '../../support/scratch-folder.js';
import { hardware, network, total } from '../../support/small-network.js';
import { design } from '../lsp/designs.js';
import { lacuna, lacunaJson } from './lacuna.js';

function folderWith(text: string) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.lac'), text);
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  return { folder, read, run: (command: string, ...args: string[]) => lacuna(folder, command, 'a.lac', ...args) };
}

/** `m` items, 20 in a round, on 4 PEs. */
const stealing = (m: number, k = 40, data = '= uniform(density: 0.5)') => `workload Sum {
  index m < ${m}, k < ${k}
  tensor A[${m}, ${k}] ${data}
  tensor Y[${m}]
  compute Y[m] += A[m, k]
}
architecture Four { array pe[4] { unit MAC } }
mapping Rows: Sum on Four {
  for m by 20 { parallel m over pe balance steal(latency: 1) { for k { skip zero A run MAC } } }
}`;

type Event = {
  ph: string;
  name: string;
  cat: string;
  ts: number;
  dur: number;
  tid: number;
  args: Record<string, number>;
};
const spansIn = (text: string): Event[] => JSON.parse(text).traceEvents.filter(({ ph }: Event) => ph === 'X');

describe('lacuna trace', () => {
  test('writes a named thread for each PE, and a complete event for each item and wait', () => {
    const { run, read } = folderWith(design);
    expect(run('trace', '-o', 't.json')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('For Serial, use --mapping'),
    });
    expect(JSON.parse(read('t.json')).traceEvents).toEqual(
      expect.arrayContaining([
        { name: 'process_name', ph: 'M', pid: 1, tid: 0, args: { name: 'Rows' } },
        { name: 'thread_name', ph: 'M', pid: 1, tid: 2, args: { name: 'pe 1' } },
        { name: 'm 0', cat: 'item', ph: 'X', ts: 0, dur: 4, pid: 1, tid: 1, args: { effectual: 4, line: 14 } },
        { name: 'm 1', cat: 'item', ph: 'X', ts: 0, dur: 1, pid: 1, tid: 2, args: { effectual: 1, line: 14 } },
        {
          name: 'imbalance',
          cat: 'imbalance',
          ph: 'X',
          ts: 1,
          dur: 3,
          pid: 1,
          tid: 2,
          args: { imbalance: 3, line: 14 },
        },
      ]),
    );
    run('trace', '-o', 't.json', '--from', '2', '--to', '99');
    expect(spansIn(read('t.json')).map(({ ts, dur }) => [ts, dur])).toEqual([
      [2, 2],
      [2, 2],
    ]);
  });

  test('covers each PE without gap or overlap, has each item once, and adds up to the result', () => {
    const { folder, run, read } = folderWith(stealing(1000));
    run('trace', '-o', 't.json');
    const [result] = lacunaJson(folder, 'run', 'a.lac').results;
    const spans = spansIn(read('t.json'));
    const ends = [0, 0, 0, 0];
    for (const { tid, ts, dur } of spans) {
      expect(ts).toBe(ends[tid - 1]);
      ends[tid - 1] += dur;
    }
    expect(ends).toEqual(Array(4).fill(result.cycles));
    expect(spans.filter(({ cat }) => cat === 'item')).toHaveLength(1000);
    const sums = slotClasses.map((name) => [name, spans.reduce((sum, { args }) => sum + (args[name] ?? 0), 0)]);
    expect(Object.fromEntries(sums)).toEqual(result.slots);
  });

  test('refuses too many events, says what fits, and leaves the old file', () => {
    const { folder, run, read } = folderWith(stealing(2_000_000, 1, ''));
    writeFileSync(join(folder, 't.json'), 'old');
    const { status, stderr } = run('trace', '-o', 't.json');
    expect(status).toBe(1);
    expect(stderr).toMatch(/more than 1,000,000 events\. Trace a part, such as --from 0 --to 2\d{5}\./);
    expect([readdirSync(folder), read('t.json')]).toEqual([['a.lac', 't.json'], 'old']);
  });

  test('takes a layer of a network', () => {
    const { run } = folderWith(network + hardware() + total);
    const traced = (...args: string[]) => run('trace', '-o', 't.json', '--mapping', 'Total', ...args);
    expect(traced().stdout).toContain('layer narrow of Total, cycles 0 up to 3');
    expect(traced('--layer', 'uneven').stdout).toContain('layer uneven of Total, cycles 0 up to 4');
    expect(traced('--layer', 'unevn')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Did you mean uneven?'),
    });
  });

  test.each([
    [['-o', 'a.lac'], '.lac files are inputs'],
    [['-o', 'sub'], 'it is a folder'],
    [['-o', 'none/t.json'], 'its folder is not there'],
    [['-o', 't.json', '--from', '4'], 'past the end: Rows takes 4 cycles'],
    [['-o', 't.json', '--from', '2', '--to', '2'], 'must be greater'],
    [['-o', 't.json', '--to', '1.5'], 'whole number'],
  ])('refuses %j', (args, message) => {
    const { folder, run, read } = folderWith(design);
    mkdirSync(join(folder, 'sub'));
    expect(run('trace', ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect([readdirSync(folder), read('a.lac')]).toEqual([['a.lac', 'sub'], design]);
  });
});

describe('lacuna report', () => {
  const dataOf = (page: string) => readReportData(/id="report">([^<]*)/.exec(page)![1]);

  test('of a long run says which windows it holds, and names no folder', () => {
    const { folder, run, read } = folderWith(stealing(1000));
    const { stdout } = run('report', '-o', 'r.html', '--from', '1,000', '--to', '1100');
    const data = dataOf(read('r.html'));
    const [{ note, answers, subject }] = data.subjects;
    expect(note).toContain('the whole run, and a closer look at cycles 1,000–1,099 (as asked)');
    expect(stdout).toContain(note);
    const window = answers.find(({ query }) => query.kind === 'timeline' && query.from === 1000)!;
    expect((unpackAnswer(window.answer) as Timeline).edges.at(-1)).toBe(1100);
    expect(subject.outline.source.file).toBe('a.lac');
    expect(JSON.stringify(data)).not.toContain(folder);
  });

  test('holds what has figures and fails for the rest, or writes nothing', () => {
    const { folder, run, read } = folderWith(design.replace('over pe', 'over'));
    expect(run('report', '-o', 'r.html')).toMatchObject({ status: 1, stderr: expect.stringContaining('a.lac:14') });
    expect(dataOf(read('r.html')).costs.mappings).toMatchObject([{ name: 'Serial', status: 'costed' }]);
    expect(run('report', '-o', 's.html', '--mapping', 'Rows').stderr).toContain('nothing was written');
    expect(readdirSync(folder)).toEqual(['a.lac', 'r.html']);
  });

  test('joins the parts of a timeline row by row', () => {
    const bin = (slots: number) => Array(8).fill(slots);
    const part = (edges: number[], rows: number[]) =>
      ({ edges, rows: 2, slots: rows.flatMap(bin), unusedSlots: bin(1), heldBits: [[edges[1]]] }) as Timeline;
    expect(joinTimelines(part([0, 5], [1, 2]), part([5, 9], [3, 4]))).toMatchObject({
      edges: [0, 5, 9],
      slots: [1, 3, 2, 4].flatMap(bin),
      unusedSlots: bin(2),
      heldBits: [[5, 9]],
    });
  });
});
