import { formatPercent } from '../../../language/format.js';
import { slotClasses } from '../../../language/model/result.js';
import { slotMeanings } from '../../../server/evaluation/describe.js';
import { element } from './dom.js';
import { slotColour } from './palette.js';

export interface LegendItem {
  colour: string;
  label: string;
  value?: string;
  /** Shown on hover. */
  meaning?: string;
}

export function swatch(colour: string): HTMLElement {
  const made = element('span', { class: 'swatch' });
  made.style.background = colour;
  return made;
}

export function legend(items: LegendItem[]): HTMLElement {
  const entries = items.map(({ colour, label, value, meaning }) =>
    element('li', { title: meaning }, swatch(colour), label, value && ' ', value && element('b', {}, value)),
  );
  return element('ul', { class: 'legend', 'aria-label': 'Legend' }, ...entries);
}

/** The classes that have slots, with their shares. `slots` parallels `slotClasses`. */
export function slotLegend(slots: readonly number[]): HTMLElement {
  const total = slots.reduce((sum, count) => sum + count, 0);
  const items = slotClasses.map((slotClass, at) => ({
    colour: slotColour(slotClass),
    label: slotClass,
    value: formatPercent(slots[at] / total),
    meaning: slotMeanings[slotClass],
  }));
  return legend(items.filter((_, at) => slots[at] > 0));
}
