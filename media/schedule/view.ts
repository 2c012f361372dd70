import { formatCount, formatEnergy, formatPercent } from '../../language/format.js';
import { slotClasses, type Result } from '../../language/model/result.js';
import { element } from './dom.js';
import { steps, type Step } from './navigation.js';
import { shareItems } from './shares.js';
import { lengthOf, move, type Span } from './span.js';
import { visibleSpan, type Action, type State } from './state.js';
import { describeSpan, statusOf } from './status.js';
import { Timeline } from './timeline.js';

/** Shows a State, and turns what the user does into actions. */
export class View {
  private readonly chooser = element('select', { 'aria-label': 'Mapping' });
  private readonly figures = element('span', { class: 'figures' });
  private readonly legend = element('ul', { class: 'legend', 'aria-label': 'Shares of all slots in the whole run' });
  private readonly notice = element('p', { class: 'notice', role: 'status' });
  private readonly position = element('input', { type: 'range', min: '0', 'aria-label': 'First cycle shown' });
  private readonly caption = element('span', { class: 'caption' });
  private readonly timeline: Timeline;
  private span?: Span;

  constructor(
    private readonly page: HTMLElement,
    private readonly dispatch: (action: Action) => void,
  ) {
    this.timeline = new Timeline(dispatch);
    this.chooser.addEventListener('change', () => dispatch({ type: 'choose', mapping: this.chooser.value }));
    this.position.addEventListener('input', () => {
      if (this.span) dispatch({ type: 'look', span: move(this.span, this.position.valueAsNumber - this.span.from) });
    });
    page.append(
      element('header', {}, this.chooser, this.figures),
      this.legend,
      element('nav', {}, ...steps.map((step) => this.button(step)), this.position),
      this.caption,
      element('main', {}, this.timeline.element, this.notice),
    );
  }

  render(state: State): void {
    const { picture } = state;
    const { stale, notice } = statusOf(state);
    this.page.classList.toggle('stale', stale);
    this.notice.textContent = notice;
    this.renderChooser(state);
    this.figures.textContent = picture ? headlineOf(picture.result) : '';
    this.legend.replaceChildren(...(picture ? shareItems(slotClasses.map((name) => picture.result.slots[name])) : []));

    const span = (this.span = picture && visibleSpan(state, picture));
    const latestStart = picture && span ? picture.result.cycles - lengthOf(span) : 0;
    this.position.max = String(latestStart);
    this.position.valueAsNumber = span?.from ?? 0;
    this.position.disabled = latestStart === 0;
    if (!picture || !span) {
      this.caption.textContent = '';
      return this.timeline.update(undefined, 'No schedule');
    }
    const { window, result } = picture;
    this.caption.textContent = describeSpan(span, picture);
    this.timeline.update({ window, span }, `Schedule of ${result.name} in ${formatCount(window.rows.length)} rows`);
  }

  private renderChooser({ costs, mapping }: State): void {
    const names = costs?.mappings.map(({ name }) => name) ?? [];
    // New options would close the list while the user is choosing from it.
    if (names.join() !== [...this.chooser.options].map(({ value }) => value).join()) {
      this.chooser.replaceChildren(...names.map((name) => element('option', { value: name }, name)));
    }
    this.chooser.value = mapping ?? '';
  }

  private button(step: Step): HTMLElement {
    const button = element('button', { title: step.label, 'aria-label': step.label }, step.symbol);
    button.addEventListener('click', () => this.span && this.dispatch({ type: 'look', span: step.apply(this.span) }));
    return button;
  }
}

function headlineOf(result: Result): string {
  const cycles = `${formatCount(result.cycles)} ${result.cycles === 1 ? 'cycle' : 'cycles'}`;
  return [cycles, `${formatPercent(result.utilization)} utilisation`, formatEnergy(result.energy_pj)].join(' · ');
}
