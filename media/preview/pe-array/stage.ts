import { slotClasses, type SlotClass } from '../../../language/model/result.js';
import { slotMeanings } from '../../../server/evaluation/describe.js';
import { Canvas } from '../shared/canvas.js';
import { element, type Child } from '../shared/dom.js';
import { readTheme } from '../shared/palette.js';
import { hideTooltip, showTooltip } from '../shared/tooltip.js';
import { nameOfPe, pesAt, rowAtDepth, sourceAt, unitOf, type Pe } from '../timeline/pes.js';
import type { Change, Table, ViewContext } from '../view.js';
import { describeUsage } from './details.js';
import { drawArray, rulers, type Picture } from './draw.js';
import { Floorplan } from './floorplan.js';

export type Content = Pick<Picture, 'snapshot' | 'usage' | 'multicasts'>;

const margin = 6;
const directions: Record<string, [right: number, down: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** The picture of the array, with the pointer and the keys that choose a PE. */
export class Stage {
  private readonly canvas = new Canvas((pen, width) => this.paint(pen, width), { role: 'img' });
  readonly element = element(
    'div',
    {
      class: 'pe-stage',
      tabindex: 0,
      role: 'group',
      'aria-label': 'PE array: the arrow keys choose a PE, Space plays, comma and full stop step',
    },
    this.canvas.element,
  );

  private content: Content = { multicasts: [] };
  private theme = readTheme();
  private fitted?: { plan: Floorplan; room: string };
  private origin = { x: 0, y: 0 };

  constructor(private readonly context: ViewContext) {
    const canvas = this.canvas.element;
    canvas.addEventListener('pointermove', (event) => {
      const found = this.cellAt(event);
      if (found) showTooltip(event, ...this.describe(found.level, found.cell));
      else hideTooltip();
    });
    canvas.addEventListener('pointerleave', hideTooltip);
    canvas.addEventListener('click', (event) => {
      const { outline } = context.subject;
      const found = this.cellAt(event);
      const pe = found && this.fitted?.plan.peOfCell(found.level, found.cell);
      this.choose(pe);
      if (pe) context.reveal(sourceAt(outline, pe.depth));
      else if (found)
        context.reveal(outline.axes[unitOf(outline).axes.find((axis) => !outline.axes[axis].isUsed) ?? 0].source);
    });
    this.element.addEventListener('keydown', (event) => this.onKey(event));
  }

  update(changes: ReadonlySet<Change>): void {
    if (changes.has('theme')) this.theme = readTheme();
    if (changes.has('subject')) [this.fitted, this.content] = [undefined, { multicasts: [] }];
    this.canvas.redraw();
  }

  show(content: Content, description: string): void {
    this.content = content;
    this.canvas.element.ariaLabel = description;
    this.canvas.redraw();
  }

  table(): Table {
    const { snapshot, usage } = this.content;
    const plan = this.fitted?.plan;
    const units = plan ? [...plan.rows].map((row, unit) => ({ row, name: plan.nameOfUnit(unit) })) : [];
    if (usage) {
      const { outline } = this.context.subject;
      const rows = Array.from({ length: pesAt(outline, usage.depth) }, (_, row) => {
        const pe = { depth: usage.depth, row };
        return [nameOfPe(outline, pe), usage.from, usage.to, usage.utilisationOf(pe), ...usage.slotsOf(pe)];
      });
      return { columns: ['PE', 'from cycle', 'up to cycle', 'utilisation', ...slotClasses], rows };
    }
    const rows = snapshot ? units.map(({ row, name }) => [name, snapshot.cycle, this.classOf(row)]) : [];
    return { columns: ['unit', 'cycle', 'class'], rows };
  }

  dispose(): void {
    this.canvas.dispose();
    hideTooltip();
  }

  private choose(pe: Pe | undefined): void {
    this.context.select({ pe, item: undefined });
  }

  private onKey(event: KeyboardEvent): void {
    const { selection, subject } = this.context;
    const plan = this.fitted?.plan;
    if (!plan || event.ctrlKey || event.metaKey || event.altKey) return;
    if (Object.hasOwn(directions, event.key)) {
      const unit = selection.pe ? plan.neighbourOf(plan.unitsOf(selection.pe)[0], ...directions[event.key]) : 0;
      if (unit !== undefined) this.choose({ depth: subject.outline.parallels.length, row: plan.rows[unit] });
    } else if (event.key === 'Enter') this.context.reveal(sourceAt(subject.outline, selection.pe?.depth ?? 0));
    else if (event.key === 'Escape') this.choose(undefined);
    else return;
    event.preventDefault();
  }

  private cellAt(event: MouseEvent): { level: number; cell: number } | undefined {
    const { x, y } = this.canvas.pointOf(event);
    return this.fitted?.plan.cellAt(x - this.origin.x, y - this.origin.y);
  }

  private classOf(row: number): SlotClass | undefined {
    const { snapshot } = this.content;
    return snapshot && (row < 0 ? snapshot.unusedClass : slotClasses[snapshot.classes[row]]);
  }

  private describe(level: number, cell: number): Child[] {
    const plan = this.fitted?.plan;
    if (!plan || level < plan.levels.length - 1) return [plan?.nameOfCell(level, cell)];
    const { outline } = this.context.subject;
    const { snapshot, usage, multicasts } = this.content;
    const [name, row] = [plan.nameOfUnit(cell), plan.rows[cell]];
    if (row < 0) return [name, 'Idle throughout: no loop uses its axis'];
    if (usage) return describeUsage(outline, usage, { depth: outline.parallels.length, row });
    const slotClass = this.classOf(row);
    const own = (depth: number): number => rowAtDepth(outline, { depth: outline.parallels.length, row }, depth);
    const steals = snapshot?.steals.filter(({ depth, to }) => to === own(depth)) ?? [];
    return [
      name,
      slotClass && `${slotClass}: ${slotMeanings[slotClass]}`,
      ...steals.map(({ depth, from }) => `Runs an item stolen from ${nameOfPe(outline, { depth, row: from })}`),
      ...multicasts
        .filter(({ depth, pes }) => pes.includes(own(depth)))
        .map(({ tensor, memory, pes }) =>
          outline.tensors.find((one) => one.name === tensor)?.isOutput
            ? `${pes.length} PEs add their sums of ${tensor} for ${memory}`
            : `${pes.length} PEs share ${tensor} from ${memory}`,
        ),
    ];
  }

  private paint(pen: CanvasRenderingContext2D, width: number): void {
    const { subject, selection } = this.context;
    const { offsetWidth, offsetHeight, clientHeight } = this.element;
    const room = { width: offsetWidth - rulers.left - margin, height: offsetHeight - rulers.top - margin };
    if (this.fitted?.room !== JSON.stringify(room)) {
      this.fitted = { plan: new Floorplan(subject.outline, room), room: JSON.stringify(room) };
      // An array that is too large for the room scrolls.
      this.canvas.element.style.minWidth = `${this.fitted.plan.width + rulers.left + margin}px`;
      this.canvas.element.style.minHeight = `${this.fitted.plan.height + rulers.top + margin}px`;
    }
    const { plan } = this.fitted;
    const centred = (space: number, size: number): number => Math.floor((space - size) / 2);
    this.origin = {
      x: Math.max(rulers.left, centred(width, plan.width)),
      y: Math.max(rulers.top, centred(clientHeight, plan.height)),
    };
    pen.translate(this.origin.x, this.origin.y);
    drawArray(pen, { ...this.content, outline: subject.outline, plan, theme: this.theme, selection });
  }
}
