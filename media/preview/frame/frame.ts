import { csvOf } from '../export/csv.js';
import { pngOf, svgOf } from '../export/picture.js';
import type { ExportedFile } from '../messages.js';
import type { Change, TabId, ViewDefinition, ViewId } from '../view.js';
import { Header } from './header.js';
import type { Host } from './host.js';
import { Session } from './session.js';
import { Stage } from './stage.js';
import { Tabs } from './tabs.js';

const order: ViewId[] = ['overview', 'pe-array', 'timeline', 'balance', 'architecture', 'tensors', 'compare'];

/** Builds the page, and passes each burst of changes to the open view as one update. */
export function startFrame(host: Host, definitions: ViewDefinition[]): void {
  const views = definitions.toSorted((a, b) => order.indexOf(a.id) - order.indexOf(b.id));
  const session = new Session(host, note);
  const header = new Header(session, (format) => void save(format));
  const tabs = new Tabs([{ id: 'sweep', title: 'Sweep' }, ...views], showView);
  const stage = new Stage(session, showView);
  let changes = new Set<Change>();

  function note(change: Change): void {
    if (changes.size === 0) queueMicrotask(update);
    changes.add(change);
  }

  function update(): void {
    const batch = changes;
    changes = new Set();
    const view = views.find(({ id }) => id === session.state.view) ?? views.at(0);
    if (batch.has('status') || batch.has('subject')) header.update();
    tabs.mark(session.plots ? 'sweep' : view?.id, session.sweep !== undefined);
    stage.update(view, batch);
  }

  function showView(id: TabId): void {
    const { sweep, plots } = session;
    if (id !== 'sweep') session.state.view = id;
    if (sweep && id === 'sweep') session.show({ name: sweep.name });
    else if (plots) session.show({ name: plots.name, point: plots.loadState().point ?? '' });
    session.save();
    note('status');
  }

  async function save(format: ExportedFile['format']): Promise<void> {
    const target = stage.current?.mount?.shown.target ?? session.state.target;
    if (!stage.current || !target) return;
    const { view, root } = stage.current;
    const { name, point, layer, stage: part } = target;
    const picture = view.picture?.() ?? root;
    const contents = {
      csv: async () => csvOf(await view.table()),
      svg: () => svgOf(picture),
      png: () => pngOf(picture),
    };
    const values = point
      ?.replaceAll(' = ', '')
      .replace(/[^\w.]+/g, '-')
      .slice(0, 80);
    const parts = [name, values, layer, part, root.dataset.view, (session.plots ?? session).isStale && 'stale'].filter(
      Boolean,
    );
    host.tell({ type: 'save', file: { name: parts.join('-'), format, content: await contents[format]() } });
  }

  document.body.append(header.element, tabs.element, stage.element);
  new ResizeObserver(() => note('size')).observe(stage.element);
  // VS Code sets the theme's variables on the root, and its kind on the body.
  const themes = new MutationObserver(() => note('theme'));
  themes.observe(document.documentElement, { attributeFilter: ['style'] });
  themes.observe(document.body, { attributeFilter: ['class'] });
  host.listen((message) => session.receive(message));
  host.tell({ type: 'ready' });
  note('status');
}
