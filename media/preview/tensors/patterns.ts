import type { Pattern, PatternQuery, Query } from '../../../language/model/inspection.js';
import { Latest } from '../shared/latest.js';
import type { Inspectable } from '../view.js';
import { boundsOf, covers, isElementwise, outlineOfTile } from './cells.js';
import type { MarkedTile } from './paint.js';
import { wholeQuery } from './queries.js';
import type { MatrixWindow, Viewport } from './viewport.js';

/** Milliseconds without a gesture before a finer picture is asked for. */
const pause = 50;
const cellPixels = 3;

/** An answer, with the border of its tile if any of that is in it. */
export interface Layer {
  pattern: Pattern;
  marked?: MarkedTile;
}

/** The answers about one matrix: all of it coarsely, which is always there to draw, and the part in sight finely. */
export class Patterns {
  whole?: Layer;
  /** All of it again, with the tile. */
  tiled?: Layer;
  detail?: Layer;
  /** Why an answer is missing. */
  problem?: string;
  /** Settles when `whole` and `tiled` are as last asked. */
  answered: Promise<unknown> = Promise.resolve();
  private tile: PatternQuery['tile'];
  private detailKey?: string;
  private timer?: ReturnType<typeof setTimeout>;
  private readonly latest = { whole: new Latest(), tiled: new Latest(), detail: new Latest() };

  constructor(
    private readonly context: Inspectable,
    private readonly tensor: string,
    private readonly rowRanks: number,
    private readonly onChange: () => void,
  ) {}

  /** After an edit. The old answers stay until the new ones come. */
  reload(tile: PatternQuery['tile']): void {
    this.problem = undefined;
    this.answered = this.load('whole', wholeQuery(this.tensor, this.rowRanks));
    this.mark(tile);
  }

  mark(tile: PatternQuery['tile']): void {
    this.tile = tile;
    this.detailKey = undefined;
    this.latest.tiled.cancel();
    this.latest.detail.cancel();
    if (this.detail)
      this.detail = { pattern: { ...this.detail.pattern, tile: { ...this.detail.pattern.tile, cells: undefined } } };
    if (!tile) return void (this.tiled = undefined);
    this.answered = Promise.all([this.answered, this.load('tiled', wholeQuery(this.tensor, this.rowRanks, tile))]);
  }

  /** Asks for what is in sight, element by element once each has a pixel. */
  refine({ window, size, matrix }: Viewport): void {
    const cells = (count: number, pixels: number): number =>
      count <= pixels ? count : Math.floor(pixels / cellPixels);
    const query = {
      ...wholeQuery(this.tensor, this.rowRanks, this.tile),
      window,
      height: cells(window.rows, size.height),
      width: cells(window.columns, size.width),
    };
    const { height, width } = wholeQuery(this.tensor, this.rowRanks);
    const key = JSON.stringify(query);
    if (this.context.held || (matrix.rows <= height && matrix.columns <= width) || key === this.detailKey) return;
    this.detailKey = key;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.load('detail', query), pause);
  }

  /** Finest first. */
  get layers(): Pattern[] {
    return [this.detail, this.whole].flatMap((layer) => layer?.pattern ?? []);
  }

  /** The finest border of the tile that is known for all of the window. */
  markedIn(window: MatrixWindow): MarkedTile | undefined {
    const { detail, tiled } = this;
    return (detail?.pattern.tile.cells && covers(detail.pattern, window) ? detail : tiled)?.marked;
  }

  /** The least window around the tile. Each answer narrows it, until it is exact or stops shrinking. */
  async findTile(): Promise<MatrixWindow | undefined> {
    let window = this.tiled?.marked?.bounds;
    while (window && !this.context.held) {
      const reply = await this.context.ask({ ...wholeQuery(this.tensor, this.rowRanks, this.tile), window });
      if (reply.status !== 'answered' || !reply.answer.tile.cells?.length) return undefined;
      const bounds = boundsOf(reply.answer, reply.answer.tile.cells);
      if (isElementwise(reply.answer) || (bounds.rows === window.rows && bounds.columns === window.columns))
        return bounds;
      window = bounds;
    }
    return window;
  }

  dispose(): void {
    clearTimeout(this.timer);
    for (const latest of Object.values(this.latest)) latest.cancel();
  }

  private async load(layer: 'whole' | 'tiled' | 'detail', query: Query<'pattern'>): Promise<void> {
    const signal = this.latest[layer].next();
    const reply = await this.context.ask(query, signal);
    if (reply.status === 'cancelled' || signal.aborted) return;
    this[layer] = reply.status === 'answered' ? layerOf(reply.answer) : undefined;
    if (reply.status === 'unavailable') this.problem = reply.message;
    else if (this.whole && (this.tiled || !this.tile)) this.problem = undefined;
    this.onChange();
  }
}

function layerOf(pattern: Pattern): Layer {
  const { cells } = pattern.tile;
  if (!cells?.length) return { pattern };
  return { pattern, marked: { outline: outlineOfTile(pattern), bounds: boundsOf(pattern, cells) } };
}
