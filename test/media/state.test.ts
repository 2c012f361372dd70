import { describe, expect, test } from 'vitest';
import { fit, ticksOf, zoom } from '../../media/schedule/span.js';
import { reduce, visibleSpan, wantedWindow, type Action, type State } from '../../media/schedule/state.js';
import { describeSpan, statusOf } from '../../media/schedule/status.js';
import { costed, costs, uri, windowOf } from './fixtures.js';

const after = (state: State, ...actions: Action[]) => actions.reduce(reduce, state);

function answer(state: State, to?: number): Action {
  const params = wantedWindow(state)!;
  return {
    type: 'schedule',
    params,
    answer: { status: 'traced', window: windowOf({ ...params, to: to ?? params.to }) },
  };
}

const asked = after({ columns: 200 }, { type: 'show', uri }, costs(1, costed('A'), costed('B')));
const drawn = after(asked, answer(asked));

describe('spans', () => {
  test('slide and shrink to lie within the run', () => {
    expect(fit({ from: -5, to: 5 }, 100)).toEqual({ from: 0, to: 10 });
    expect(fit({ from: 95, to: 105 }, 100)).toEqual({ from: 90, to: 100 });
    expect(fit({ from: 20, to: 220 }, 100)).toEqual({ from: 0, to: 100 });
    expect(fit({ from: 3, to: 9 }, 0)).toEqual({ from: 0, to: 0 });
  });

  test('zoom about a point, down to one cycle and out of it again', () => {
    expect(zoom({ from: 0, to: 100 }, 0.5, 0.2)).toEqual({ from: 10, to: 60 });
    expect(zoom({ from: 7, to: 8 }, 0.5)).toEqual({ from: 7, to: 8 });
    expect(zoom({ from: 7, to: 8 }, 1.01, 0)).toEqual({ from: 7, to: 9 });
  });

  test('have ticks at round, whole cycles', () => {
    expect(ticksOf({ from: 130, to: 1085 }, 5)).toEqual([200, 400, 600, 800, 1000]);
    expect(ticksOf({ from: 4, to: 6 }, 10)).toEqual([4, 5, 6]);
  });
});

describe('the panel', () => {
  test('asks for the whole run of the first mapping, in fewer bins if there are many rows', () => {
    expect(wantedWindow(asked)).toEqual({ uri, revision: 1, mapping: 'A', from: 0, to: 100, bins: 200 });
    expect(wantedWindow(after(asked, costs(2, costed('A', 100, 4096))))?.bins).toBe(32);
  });

  test('keeps the picture as stale until that of the new text arrives', () => {
    expect(statusOf(drawn)).toEqual({ stale: false, notice: '' });
    const broken = after(drawn, costs(2, { name: 'A', status: 'broken' }));
    expect(statusOf(broken)).toEqual({ stale: true, notice: 'Stale: Fix the errors to cost A.' });
    expect(broken.picture).toBe(drawn.picture);
    const mended = after(broken, costs(3, costed('A', 80)), answer(asked));
    expect(statusOf(mended).stale).toBe(true);
    expect(after(mended, answer(mended)).picture?.result.cycles).toBe(80);
  });

  test('never shows the picture of one mapping under the name of another', () => {
    expect(after(drawn, { type: 'choose', mapping: 'B' }, answer(asked)).picture).toBeUndefined();
    expect(after(drawn, { type: 'show', uri: 'file:///b.lac' }, answer(asked)).picture).toBeUndefined();
  });

  test('keeps the zoom and the choice through an edit and a rename', () => {
    const zoomed = after(drawn, { type: 'look', span: { from: 40, to: 60 } }, { type: 'choose', mapping: 'B' });
    const renamed = after(zoomed, costs(2, costed('A'), costed('Better', 50)));
    expect(wantedWindow(renamed)).toMatchObject({ mapping: 'Better', from: 30, to: 50 });
  });

  test('says when the simulator gave only a part of the run', () => {
    const state = after(asked, answer(asked, 30));
    const span = visibleSpan(state, state.picture!);
    expect(describeSpan(span, state.picture!)).toMatch(/^Part of the run: cycles 0 to 30 of 100 \(the most/);
  });

  test('says why a window could not be drawn', () => {
    const params = wantedWindow(asked)!;
    const failed = after(asked, { type: 'schedule', params, answer: { status: 'failed', message: 'Too large.' } });
    expect(statusOf(failed).notice).toBe('Too large.');
  });
});
