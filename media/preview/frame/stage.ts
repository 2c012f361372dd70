import { element } from '../shared/dom.js';
import { hideTooltip } from '../shared/tooltip.js';
import { SweepView } from '../sweep/index.js';
import type { Change, View, ViewDefinition, ViewId } from '../view.js';
import type { Session } from './session.js';
import type { SweepSession } from './sweep-session.js';
import { viewContext, type Mount } from './view-context.js';

const everyChange: Change[] = ['subject', 'selection', 'theme', 'size', 'status'];

/** The space below the tabs, and the life of the one view in it. */
export class Stage {
  readonly element = element('main', { id: 'stage', role: 'tabpanel' });
  current?: { key: string; root: HTMLElement; view: View; mount?: Mount };

  constructor(
    private readonly session: Session,
    private readonly showView: (id: ViewId) => void,
  ) {}

  update(definition: ViewDefinition | undefined, changes: Set<Change>): void {
    const { shown, isStale, plots } = this.session;
    this.element.classList.toggle('stale', isStale);
    if (plots) return this.showPlots(plots, changes);
    if (!shown || !definition) return this.close();
    const { uri, target } = shown;
    const key = JSON.stringify([
      definition.id,
      uri,
      target.name,
      definition.spansLayers || [target.layer, target.stage],
    ]);
    if (this.current?.key !== key) {
      this.close();
      const root = this.element.appendChild(element('div', { class: 'view', 'data-view': definition.id }));
      const mount = { shown, lifetime: new AbortController() };
      const view = definition.create(root, viewContext(this.session, definition, mount, this.showView));
      this.element.setAttribute('aria-labelledby', `tab-${definition.id}`);
      this.current = { key, root, view, mount };
      return view.update(new Set(everyChange));
    }
    const { view, mount } = this.current;
    if (mount && mount.shown !== shown) {
      mount.lifetime.abort();
      Object.assign(mount, { shown, lifetime: new AbortController() });
      changes.add('subject');
      hideTooltip();
    }
    view.update(changes);
  }

  private showPlots(plots: SweepSession, changes: Set<Change>): void {
    const key = JSON.stringify(['sweep', plots.uri, plots.name]);
    if (this.current?.key !== key) {
      this.close();
      const root = this.element.appendChild(element('div', { class: 'view', 'data-view': 'sweep' }));
      this.element.setAttribute('aria-labelledby', 'tab-sweep');
      this.current = { key, root, view: new SweepView(root, plots) };
    }
    this.current.view.update(changes);
  }

  private close(): void {
    const { current } = this;
    this.current = undefined;
    current?.mount?.lifetime.abort();
    current?.view.dispose?.();
    this.element.replaceChildren();
    hideTooltip();
  }
}
