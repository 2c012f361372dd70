import type { PatternQuery } from '../../../language/model/inspection.js';
import { choice, element, setChildren } from '../shared/dom.js';
import type { Change, Table, View, ViewContext, ViewDefinition } from '../view.js';
import { Card, type CardState } from './card.js';
import { sizeColumns } from './sizes.js';
import './tensors.css';
import { rangesText } from './words.js';

interface State {
  /** By tensor. A list, since the names are the user's. */
  cards: [name: string, state: CardState][];
}

export const tensorsView: ViewDefinition = {
  id: 'tensors',
  title: 'Tensors',
  create: (root, context) => new TensorsView(root, context),
};

class TensorsView implements View {
  private readonly toolbar = element('div', { class: 'toolbar' });
  private readonly ranges = element('span', { class: 'ranges' });
  private readonly grid = element('div', { class: 'cards' });
  private readonly states: Map<string, CardState>;
  private cards: Card[] = [];
  private shapes = '';
  private tile: PatternQuery['tile'];
  /** The loop and item last seen, as text. Whichever changed last gives the tile. */
  private seen = { loop: '', item: '' };

  constructor(
    root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    this.states = new Map(context.loadState<State>().cards);
    root.append(this.toolbar, this.grid);
  }

  update(changes: ReadonlySet<Change>): void {
    const isEdited = changes.has('subject');
    if (isEdited) this.makeCards();
    const before = this.tile;
    this.followSelection();
    for (const card of this.cards) card.update(this.tile, isEdited);
    if (isEdited || this.tile !== before) this.drawToolbar();
  }

  async table(): Promise<Table> {
    return { columns: sizeColumns, rows: (await Promise.all(this.cards.map((card) => card.rows()))).flat() };
  }

  dispose(): void {
    for (const card of this.cards) card.dispose();
  }

  private makeCards(): void {
    const { context, states } = this;
    const { tensors } = context.subject.outline;
    const shapes = JSON.stringify(tensors.map(({ name, shape, isOutput }) => [name, shape, isOutput]));
    if (shapes === this.shapes) return;
    this.shapes = shapes;
    this.dispose();
    const places = [...tensors.keys()].sort((a, b) => Number(tensors[a].isOutput) - Number(tensors[b].isOutput));
    const save = (): void =>
      context.saveState<State>({ cards: [...states].filter(([name]) => tensors.some((one) => one.name === name)) });
    this.cards = places.map((place) => {
      const state = states.get(tensors[place].name) ?? {};
      states.set(tensors[place].name, state);
      return new Card(context, place, state, save);
    });
    setChildren(this.grid, ...this.cards.map((card) => card.element));
  }

  private followSelection(): void {
    const { loop, item } = this.context.selection;
    const seen = { loop: String(loop), item: String(JSON.stringify(item)) };
    const ofLoop = loop === undefined ? undefined : { loop };
    if (seen.item !== this.seen.item) this.tile = item ?? ofLoop;
    else if (seen.loop !== this.seen.loop) this.tile = ofLoop ?? item;
    this.seen = seen;
  }

  private drawToolbar(): void {
    const { context, tile } = this;
    const { outline } = context.subject;
    const { item } = context.selection;
    const options = [
      { value: 'none', text: 'No tile' },
      ...outline.loops.map(({ kind, cuts }, loop) => ({ value: String(loop), text: `A tile of ${kind} ${cuts}` })),
      ...(item ? [{ value: 'item', text: 'Tile of the selected item' }] : []),
    ];
    const chosen = !tile ? 'none' : 'loop' in tile ? String(tile.loop) : 'item';
    const list = choice('Tile', options, chosen, (value) => {
      if (value === 'none') return context.select({ loop: undefined, item: undefined });
      if (value === 'item') return context.select({ loop: undefined });
      context.select({ loop: Number(value), item: undefined });
      context.reveal(outline.loops[Number(value)].source);
    });
    const hadFocus = this.toolbar.contains(document.activeElement);
    setChildren(this.toolbar, list, this.ranges);
    if (hadFocus) list.focus();
    void this.drawRanges();
  }

  private async drawRanges(): Promise<void> {
    const { tile, context } = this;
    const { subject } = context;
    const { patterns } = this.cards[0];
    this.ranges.textContent = '';
    await patterns.answered;
    const ranges = patterns.tiled?.pattern.tile.ranges;
    if (ranges && tile === this.tile && subject === context.subject) {
      this.ranges.textContent = rangesText(subject.outline, ranges);
    }
  }
}
