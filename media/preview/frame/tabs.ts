import { button, element } from '../shared/dom.js';
import type { TabId } from '../view.js';

export class Tabs {
  readonly element = element('nav', { class: 'tabs', role: 'tablist', 'aria-label': 'Views' });
  private readonly tabs: HTMLElement[];

  constructor(
    private readonly views: { id: TabId; title: string }[],
    choose: (id: TabId) => void,
  ) {
    this.tabs = views.map(({ id, title }) => {
      const tab = button(title, () => choose(id));
      Object.assign(tab, { id: `tab-${id}`, role: 'tab' }).setAttribute('aria-controls', 'stage');
      tab.addEventListener('keydown', (event) => {
        const offered = this.tabs.filter(({ hidden }) => !hidden);
        const place = offered.indexOf(tab);
        const places: Record<string, number> = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: -1 };
        if (!Object.hasOwn(places, event.key)) return;
        event.preventDefault();
        const next = offered.at(places[event.key] % offered.length);
        next?.focus();
        next?.click();
      });
      return tab;
    });
    this.element.append(...this.tabs);
  }

  mark(chosen: TabId | undefined, hasSweep: boolean): void {
    for (const [place, tab] of this.tabs.entries()) {
      const isChosen = this.views[place].id === chosen;
      tab.setAttribute('aria-selected', String(isChosen));
      tab.hidden = this.views[place].id === 'sweep' && !hasSweep;
      tab.tabIndex = isChosen ? 0 : -1;
    }
  }
}
