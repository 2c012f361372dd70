import type { ExportedFile } from '../messages.js';
import { choice, element } from '../shared/dom.js';
import type { Target } from '../view.js';
import type { Session } from './session.js';
import { describePoint, describeStage, statusOf } from './status.js';

const formats = [
  { value: '', text: 'Export' },
  { value: 'svg', text: 'Picture as SVG' },
  { value: 'png', text: 'Picture as PNG' },
  { value: 'csv', text: 'Table as CSV' },
];

/** What is shown, how it stands, and the controls that all views share. */
export class Header {
  readonly element = element('header');
  private readonly names = choice('Mapping', [], '', (name) => this.session.show({ name }));
  private readonly points = choice('Point', [], '', (point) => this.choose({ point }));
  private readonly layers = choice('Layer', [], '', (layer) => this.choose({ layer }));
  private readonly stages = choice('Stage', [], '', (stage) => this.choose({ stage }));
  private readonly status = element('span', { class: 'status', role: 'status' });
  private readonly note = element('p', { class: 'note muted' });
  private readonly exports: HTMLSelectElement;

  constructor(
    private readonly session: Session,
    save: (format: ExportedFile['format']) => void,
  ) {
    this.exports = choice('Export', formats, '', (format) => {
      this.exports.value = '';
      save(format as ExportedFile['format']);
    });
    this.exports.className = 'exports';
    this.exports.options[0].hidden = true;
    const follow = element('input', { type: 'checkbox', checked: session.state.followsCursor });
    follow.addEventListener('change', () => {
      session.state.followsCursor = follow.checked;
      if (!follow.checked) session.select({ cursor: undefined, loop: undefined });
      session.save();
    });
    const label = element('label', { hidden: session.host.report !== undefined }, follow, 'Follow cursor');
    const controls = element('span', { class: 'controls' }, label, this.exports);
    this.element.append(this.names, this.points, this.layers, this.stages, this.status, controls, this.note);
  }

  update(): void {
    const { names, state, shown, host, plots, nearbyPoints } = this.session;
    const point = state.target?.point;
    offer(this.points, point ? [...new Set([...nearbyPoints, point])] : [], point);
    offer(this.names, [...new Set([...names, ...(state.target ? [state.target.name] : [])])], state.target?.name);
    offer(this.layers, Object.keys(shown?.subject.network?.layers ?? {}), shown?.target.layer);
    const stages = shown?.subject.whole?.stages.map(({ name }) => name) ?? [];
    offer(this.stages, stages, shown?.target.stage);
    const { text, isWarning } = statusOf(this.session);
    if (this.status.textContent !== text) this.status.textContent = this.status.title = text;
    this.status.classList.toggle('warning', isWarning);
    this.exports.disabled = !shown && !plots?.table;
    const notes = shown
      ? [describePoint(shown.subject), describeStage(shown.subject), host.report?.note(shown.subject.id)]
      : [];
    this.note.textContent = notes.filter(Boolean).join(' ');
  }

  private choose(part: Partial<Target>): void {
    this.session.show({ ...this.session.shown?.target, name: this.names.value, ...part });
  }
}

/** An open list would close if its options were replaced. */
function offer(list: HTMLSelectElement, names: string[], chosen = ''): void {
  if (JSON.stringify([...list.options].map(({ value }) => value)) !== JSON.stringify(names)) {
    list.replaceChildren(...names.map((value) => element('option', { value }, value)));
  }
  list.value = chosen;
  list.hidden = names.length === 0;
}
