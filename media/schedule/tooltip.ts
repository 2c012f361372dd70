import { formatCount } from '../../language/format.js';
import { element } from './dom.js';
import type { Cell } from './layout.js';
import { shareItems } from './shares.js';
import { lengthOf } from './span.js';

const pointerGap = 14;

export class Tooltip {
  readonly element = element('div', { class: 'tooltip', role: 'tooltip', hidden: '' });

  show(cell: Cell, pointer: MouseEvent): void {
    const first = formatCount(cell.from);
    const cycles = lengthOf(cell) === 1 ? `cycle ${first}` : `cycles ${first}–${formatCount(cell.to - 1)}`;
    this.element.replaceChildren(
      element('b', {}, cell.label),
      `, ${cycles}`,
      element('ul', {}, ...shareItems(cell.slots)),
    );
    this.element.hidden = false;
    this.element.style.left = `${beside(pointer.clientX, this.element.offsetWidth, innerWidth)}px`;
    this.element.style.top = `${beside(pointer.clientY, this.element.offsetHeight, innerHeight)}px`;
  }

  hide(): void {
    this.element.hidden = true;
  }
}

/** After the pointer if there is room, else before it. */
function beside(pointer: number, size: number, room: number): number {
  return pointer + pointerGap + size <= room ? pointer + pointerGap : Math.max(0, pointer - pointerGap - size);
}
