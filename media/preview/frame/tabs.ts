import { button, element } from '../shared/dom.js';
import type { ViewDefinition, ViewId } from '../view.js';

export class Tabs {
  readonly element = element('nav', { class: 'tabs', role: 'tablist', 'aria-label': 'Views' });
  private readonly tabs: HTMLElement[];

  constructor(
    private readonly views: ViewDefinition[],
    choose: (id: ViewId) => void,
  ) {
    this.tabs = views.map(({ id, title }, place) => {
      const tab = button(title, () => choose(id));
      Object.assign(tab, { id: `tab-${id}`, role: 'tab' }).setAttribute('aria-controls', 'stage');
      tab.addEventListener('keydown', (event) => {
        const places: Record<string, number> = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: -1 };
        if (!Object.hasOwn(places, event.key)) return;
        event.preventDefault();
        const next = this.tabs.at(places[event.key] % views.length);
        next?.focus();
        next?.click();
      });
      return tab;
    });
    this.element.append(...this.tabs);
  }

  mark(chosen: ViewId | undefined): void {
    for (const [place, tab] of this.tabs.entries()) {
      const isChosen = this.views[place].id === chosen;
      tab.setAttribute('aria-selected', String(isChosen));
      tab.tabIndex = isChosen ? 0 : -1;
    }
  }
}
