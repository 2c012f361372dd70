import type { SweepTable } from '../../../language/model/sweep-table.js';
import { button, choice, element } from '../shared/dom.js';
import type { Scale } from './axes.js';
import type { Choices, Goal, Measure, Wishes } from './choices.js';

const titles = { line: 'Line', 'heat-map': 'Heat map', pareto: 'Pareto' };
const scales = ['auto', 'linear', 'log'].map((value) => ({ value, text: `${value} scale` }));
const goals = ['less', 'more'].map((value) => ({ value, text: `${value} is better` }));

/** The kind of plot, and what goes on its axes. */
export function plotControls(
  { parameters, figures }: SweepTable,
  choices: Choices,
  wishes: Partial<Wishes>,
  wish: (change: Partial<Wishes>) => void,
): HTMLElement[] {
  const { kind, kinds, across, second } = choices;
  const list: typeof choice = (label, ...rest) => {
    const made = choice(label, ...rest);
    made.dataset.key = label;
    return made;
  };
  const names = (label: string, all: string[], chosen: string, choose: (name: string) => void): HTMLElement =>
    list(
      label,
      all.map((value) => ({ value, text: value })),
      chosen,
      choose,
    );
  const scale = (label: string, field: 'acrossScale' | 'figureScale'): HTMLElement =>
    list(`Scale ${label}`, scales, choices[field], (value) => wish({ [field]: value as Scale }));
  const field = (title: string, ...lists: (HTMLElement | false)[]): HTMLElement =>
    element('span', { class: 'field' }, element('span', { class: 'muted' }, title), ...lists);

  const switches = kinds.map((each) => {
    const made = button(titles[each], () => wish({ kind: each }));
    made.setAttribute('aria-pressed', String(each === kind));
    made.dataset.key = each;
    return made;
  });
  const switcher = element('span', { class: 'field', role: 'group', 'aria-label': 'Plot' }, ...switches);
  if (kinds.length === 0) return [];
  if (kind === 'pareto') {
    const options = choices.measures.map(({ key, name }) => ({ value: key, text: name }));
    const [x, y] = choices.pareto;
    const goal = (label: string, { key, goal }: Measure): HTMLElement =>
      list(label, goals, goal, (value) => wish({ goals: { ...wishes.goals, [key]: value as Goal } }));
    // Choosing what the other axis has swaps the two.
    const setX = (key: string): void => wish({ paretoAcross: key, paretoUp: key === y.key ? x.key : y.key });
    const setY = (key: string): void => wish({ paretoUp: key, paretoAcross: key === x.key ? y.key : x.key });
    return [
      switcher,
      field('x', list('Measure along x', options, x.key, setX), goal('Goal of x', x), scale('of x', 'acrossScale')),
      field('y', list('Measure along y', options, y.key, setY), goal('Goal of y', y), scale('of y', 'figureScale')),
    ];
  }
  const all = parameters.map(({ name }) => name);
  const others = all.filter((_, place) => place !== across);
  const isLine = kind === 'line';
  const figure = names('Figure', figures, figures[choices.figure], (name) => wish({ figure: name }));
  const along = names('Parameter along x', all, all[across], (name) => wish({ across: name }));
  const apart =
    second !== undefined && names('Second parameter', others, all[second], (name) => wish({ second: name }));
  const held = choices.held.map(({ parameter, value }) => {
    const { name, values } = parameters[parameter];
    const texts = values.map(({ text }) => text);
    const hold = (text: string): void => wish({ held: { ...wishes.held, [name]: text } });
    return field(`${name} =`, names(`Value of ${name}`, texts, texts[value], hold));
  });
  return [
    switcher,
    field(isLine ? 'y' : 'colour', figure, scale('of the figure', 'figureScale')),
    field('x', along, isLine && scale('of x', 'acrossScale')),
    ...(apart ? [field(isLine ? 'lines' : 'y', apart)] : []),
    ...held,
  ];
}
