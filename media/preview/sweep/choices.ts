import type { FigureSpread, SweepRow, SweepTable } from '../../../language/model/sweep-table.js';
import { amountsOf, type Scale } from './axes.js';

export type PlotKind = 'line' | 'heat-map' | 'pareto';
export type Goal = 'less' | 'more';

/** What the user has chosen, by name, so that it outlives edits. */
export interface Wishes {
  kind: PlotKind;
  figure: string;
  across: string;
  /** A line for each of its values, or the rows of the heat map. */
  second: string;
  /** For each other parameter, the text of the value at which it is held. */
  held: Record<string, string>;
  acrossScale: Scale;
  figureScale: Scale;
  paretoAcross: string;
  paretoUp: string;
  goals: Record<string, Goal>;
  /** The point that was opened last. */
  point: string;
}

/** A figure, or a parameter that is a number and so can be a cost. */
export interface Measure {
  /** A figure and a parameter may have the same name. */
  key: string;
  name: string;
  goal: Goal;
  parameter?: number;
  of(row: SweepRow): FigureSpread | null;
}

/** The wishes, fitted to a table. Numbers are places in its lists. */
export interface Choices {
  kinds: PlotKind[];
  kind: PlotKind;
  figure: number;
  across: number;
  second?: number;
  held: { parameter: number; value: number }[];
  acrossScale: Scale;
  figureScale: Scale;
  measures: Measure[];
  pareto: Measure[];
}

export function choicesOf(table: SweepTable, wishes: Partial<Wishes>): Choices {
  const { parameters, figures } = table;
  const places = parameters.map((_, place) => place);
  const named = (name: string | undefined, among: number[]): number | undefined =>
    among.find((place) => parameters[place].name === name);
  const varying = places.filter((place) => parameters[place].values.length > 1);
  const numeric = varying.filter((place) => amountsOf(parameters[place].values));
  const across = named(wishes.across, places) ?? numeric.at(0) ?? varying.at(0) ?? 0;
  const others = places.filter((place) => place !== across);
  const second = named(wishes.second, others) ?? varying.find((place) => place !== across) ?? others.at(0);
  const held = others
    .filter((place) => place !== second)
    .map((parameter) => {
      const { name, values } = parameters[parameter];
      const value = values.findIndex(({ text }) => text === wishes.held?.[name]);
      return { parameter, value: Math.max(0, value) };
    });

  const measures = measuresOf(table, wishes);
  const up = measures.find(({ key }) => key === wishes.paretoUp) ?? measures[0];
  const rest = measures.filter((measure) => measure !== up);
  const pareto = [rest.find(({ key }) => key === wishes.paretoAcross) ?? rest[0], up];
  const kinds: PlotKind[] = [];
  if (figures.length > 0 && parameters.length > 0) kinds.push('line');
  if (figures.length > 0 && parameters.length > 1) kinds.push('heat-map');
  if (figures.length > 0 && measures.length > 1) kinds.push('pareto');
  const kind = kinds.find((each) => each === wishes.kind) ?? kinds[0];
  const figure = Math.max(0, figures.indexOf(wishes.figure ?? ''));
  const { acrossScale = 'auto', figureScale = 'auto' } = wishes;
  return { kinds, kind, figure, across, second, held, acrossScale, figureScale, measures, pareto };
}

/** The rows that a line plot or heat map has room for. */
export function heldRows({ rows }: SweepTable, { held }: Choices): SweepRow[] {
  return rows.filter(({ at }) => held.every(({ parameter, value }) => at[parameter] === value));
}

function measuresOf({ figures, parameters }: SweepTable, { goals }: Partial<Wishes>): Measure[] {
  const goalOf = (key: string): Goal => {
    const wish = goals?.[key];
    if (wish === 'less' || wish === 'more') return wish;
    return /gain|speed_?up|utili[sz]ation|throughput|efficiency|saving/i.test(key) ? 'more' : 'less';
  };
  const ofFigures = figures.map((name, place): Measure => ({
    key: name,
    name,
    goal: goalOf(name),
    of: (row) => row.figures[place],
  }));
  const ofParameters = parameters.flatMap(({ name, values }, parameter): Measure[] => {
    const [amounts, key] = [amountsOf(values), `vary ${name}`];
    if (!amounts) return [];
    const of = ({ at }: SweepRow): FigureSpread => {
      const mean = amounts[at[parameter]];
      return { mean, deviation: 0, least: mean, most: mean };
    };
    return [{ key, name, goal: goalOf(key), parameter, of }];
  });
  return [...ofFigures, ...ofParameters];
}
