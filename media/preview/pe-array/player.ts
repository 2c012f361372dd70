import { least } from 'd3-array';
import { formatCount } from '../../../language/format.js';
import { button, choice, element } from '../shared/dom.js';
import type { ViewContext } from '../view.js';

const speeds = [1, 4, 16, 256, 4096];

/** The cycles whose states an offline report holds, rising. */
export function heldCycles({ held = [] }: ViewContext): number[] {
  return held.flatMap((query) => (query.kind === 'snapshot' ? query.cycle : [])).sort((a, b) => a - b);
}

/** Play, step and scrub: the controls of the selected cycle. */
export class Player {
  private readonly play = button('▶', () => this.toggle(), 'Play');
  private readonly slider = element('input', { type: 'range', min: 0, step: 1, 'aria-label': 'Scrub through the run' });
  private readonly field = element('input', { type: 'number', min: 0, step: 1, 'aria-label': 'Cycle' });
  readonly element: HTMLElement;
  private frame?: number;

  /** `speed` is in cycles a second. While `isWaiting`, playing holds still, so that a slow answer skips no cycle. */
  constructor(
    private readonly context: ViewContext,
    public speed: number,
    private readonly owner: { isWaiting(): boolean; onSpeed(): void },
  ) {
    const options = speeds.map((value) => ({ value: String(value), text: `${formatCount(value)}/s` }));
    this.element = element(
      'div',
      { class: 'toolbar no-export pe-player', role: 'group', 'aria-label': 'Player' },
      button('‹', () => this.step(-1), 'Previous cycle'),
      this.play,
      button('›', () => this.step(1), 'Next cycle'),
      this.field,
      choice('Cycles a second', options, String(speed), (value) => {
        this.speed = Number(value);
        owner.onSpeed();
      }),
      this.slider,
    );
    this.slider.addEventListener('input', () => this.goTo(this.slider.valueAsNumber));
    this.field.addEventListener('change', () => {
      this.goTo(Number.isNaN(this.field.valueAsNumber) ? this.cycle : this.field.valueAsNumber);
      this.field.value = String(this.cycle);
    });
  }

  get cycle(): number {
    const { cycle, range } = this.context.selection;
    const wanted = range?.from ?? 0;
    return cycle ?? least(heldCycles(this.context), (held) => Math.abs(held - wanted)) ?? wanted;
  }

  private get last(): number {
    return Math.max(0, this.context.subject.result.cycles - 1);
  }

  update(): void {
    this.slider.max = this.field.max = String(this.last);
    this.slider.value = String(this.cycle);
    if (document.activeElement !== this.field) this.field.value = String(this.cycle);
    this.field.style.width = `${String(this.last).length + 5}ch`;
  }

  step(cycles: number): void {
    this.pause();
    this.goTo(this.cycle + cycles);
  }

  toggle(): void {
    if (this.frame !== undefined) return this.pause();
    if (this.cycle === this.last) this.goTo(0);
    this.label('❚❚', 'Pause');
    let before = performance.now();
    const tick = (): void => {
      this.frame = requestAnimationFrame(tick);
      const now = performance.now();
      const due = ((now - before) / 1000) * this.speed;
      if (due < 1 || this.owner.isWaiting()) return;
      before = now;
      this.goTo(this.cycle + Math.max(1, Math.floor(Math.min(due, this.speed / 16))));
      if (this.cycle === this.last) this.pause();
    };
    tick();
  }

  pause(): void {
    if (this.frame !== undefined) cancelAnimationFrame(this.frame);
    this.frame = undefined;
    this.label('▶', 'Play');
  }

  private goTo(cycle: number): void {
    this.context.select({ cycle: Math.max(0, Math.min(this.last, Math.round(cycle))) });
  }

  private label(symbol: string, name: string): void {
    this.play.textContent = symbol;
    this.play.ariaLabel = this.play.title = name;
  }
}
