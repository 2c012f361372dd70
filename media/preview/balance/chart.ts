import { scaleLinear, type ScaleLinear } from 'd3-scale';
import { svg, type Child } from '../shared/dom.js';
import { formatShort, type Tick } from '../shared/ticks.js';
import { hideTooltip, showTooltip } from '../shared/tooltip.js';

const margin = { left: 42, right: 10, top: 20, bottom: 34 };
const plotHeight = 120;

export interface ChartOptions {
  label: string;
  width: number;
  /** The bars stand on places from 0 up to this. */
  places: number;
  highest: number;
  xTitle: string;
  yTitle: string;
}

/** A stretch of places that can be pointed at. */
export interface Bar {
  first: number;
  end: number;
  lines(): string[];
}

/** The axes and the pointer of a bar chart. It is one stop for the Tab key, however many bars it has. */
export class Chart {
  readonly element: SVGSVGElement;
  readonly x: ScaleLinear<number, number>;
  readonly y: ScaleLinear<number, number>;
  readonly plotWidth: number;

  constructor({ label, width, places, highest, xTitle, yTitle }: ChartOptions) {
    const bottom = margin.top + plotHeight;
    const [left, right] = [margin.left, width - margin.right];
    this.plotWidth = right - left;
    this.x = scaleLinear([0, places], [left, right]);
    this.y = scaleLinear([0, Math.max(1, highest)], [bottom, margin.top]).nice(4);
    this.element = svg(
      'svg',
      { class: 'chart', width, height: bottom + margin.bottom, role: 'group', tabindex: 0, 'aria-label': label },
      svg('text', { class: 'axis', x: 0, y: 10 }, yTitle),
      svg('text', { class: 'axis', x: (left + right) / 2, y: bottom + 30, 'text-anchor': 'middle' }, xTitle),
    );
    for (const value of this.y.ticks(4).filter(Number.isInteger)) {
      const y = Math.round(this.y(value)) + 0.5;
      this.element.append(
        svg('path', { class: 'grid', d: `M${left} ${y}H${right}` }),
        svg('text', { class: 'axis', x: left - 5, y: y + 4, 'text-anchor': 'end' }, formatShort(value)),
      );
    }
  }

  addTicks(ticks: Tick[]): void {
    const y = this.y(0);
    for (const { value, label } of ticks) {
      const x = this.x(value);
      const anchor = x + label.length * 3.5 > this.x.range()[1] + margin.right ? 'end' : 'middle';
      this.element.append(
        svg('path', { class: 'grid', d: `M${x} ${y}v4` }),
        svg('text', { class: 'axis', x, y: y + 15, 'text-anchor': anchor }, label),
      );
    }
  }

  /** All the bars of one colour, as one shape. */
  addBars(colour: string, bars: { first: number; end: number; from: number; to: number }[]): SVGPathElement {
    const pitch = bars.length > 0 ? this.x(bars[0].end) - this.x(bars[0].first) : 0;
    const gap = pitch < 4 ? 0 : Math.max(0.5, pitch * 0.08);
    const boxes = bars.map(({ first, end, from, to }) => {
      // A single round among thousands is still a mark.
      const top = from === 0 && to > 0 ? Math.min(this.y(to), this.y(0) - 1.5) : this.y(to);
      return `M${this.x(first) + gap} ${this.y(from)}V${top}H${this.x(end) - gap}V${this.y(from)}Z`;
    });
    return this.element.appendChild(svg('path', { class: 'bars', fill: colour, d: boxes.join('') }));
  }

  /** A frame around a stretch of places, as high as the plot. */
  band(first: number, end: number): string {
    return `M${this.x(first)} ${this.y(0)}V${margin.top}H${this.x(end)}V${this.y(0)}Z`;
  }

  makePointable<One extends Bar>(bars: One[], activate: (bar: One) => void): void {
    const { element } = this;
    const pointer = element.appendChild(svg('path', { class: 'pointer no-export' }));
    const spoken = element.appendChild(svg('desc', { class: 'no-export', 'aria-live': 'polite' }));
    let current = -1;
    const pointAt = (place: number, at: { clientX: number; clientY: number }): Child[] => {
      current = Math.max(0, Math.min(place, bars.length - 1));
      const lines = bars[current].lines();
      pointer.setAttribute('d', this.band(bars[current].first, bars[current].end));
      showTooltip(at, ...lines);
      return lines;
    };
    const follow = (event: MouseEvent): void => {
      const place = this.x.invert(event.clientX - element.getBoundingClientRect().left);
      pointAt(
        bars.findLastIndex(({ first }) => first <= place),
        event,
      );
    };
    const leave = (): void => {
      pointer.removeAttribute('d');
      hideTooltip();
    };
    element.addEventListener('pointermove', follow);
    element.addEventListener('pointerleave', leave);
    element.addEventListener('blur', leave);
    element.addEventListener('click', (event) => {
      follow(event);
      activate(bars[current]);
    });
    element.addEventListener('keydown', (event) => {
      const moves: Record<string, number | undefined> = {
        ArrowLeft: current - 1,
        ArrowRight: current + 1,
        Home: 0,
        End: bars.length - 1,
      };
      const next = moves[event.key];
      if (next !== undefined) {
        const { left, bottom } = element.getBoundingClientRect();
        spoken.textContent = pointAt(next, { clientX: left + margin.left, clientY: bottom - margin.bottom }).join('. ');
      } else if (['Enter', ' '].includes(event.key)) activate(bars[Math.max(0, current)]);
      else return;
      event.preventDefault();
    });
  }
}
