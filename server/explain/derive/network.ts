import { formatEnergy, formatPercent } from '../../../language/format.js';
import type { NetworkResult, Result } from '../../../language/model/result.js';
import { countOf, describeBottleneck } from '../../evaluation/describe.js';
import { layerTable } from '../../evaluation/layer-table.js';
import type { NetworkOutcome } from '../../evaluation/network-outcome.js';
import { amount, equals, plus, times, valueOf } from '../equation.js';
import { say, type Line, type Section } from '../explanation.js';
import { stageTableSections } from './stages.js';
import { energySections, productsLine, secondsLines, slotsSection } from './totals.js';

const MOST_LAYERS = 4;

export function networkSections(outcome: NetworkOutcome): Section[] {
  const { network, result } = outcome;
  const { note, ...table } = layerTable(outcome);
  const heading = `${network.network} on ${network.architecture.name}: ${result ? headlineOf(result) : 'no total'}`;
  const layers = { heading, table, lines: note ? [[note]] : [] };
  if (!result) return [layers];
  const totals = [
    layerSumLine(result, (layer) => layer.cycles, 'cycles'),
    ...secondsLines(network.architecture, result),
    productsLine(result),
    say`The bottleneck is that of the layers that take the most cycles together.`,
  ];
  return [
    layers,
    { heading: 'Totals', lines: totals },
    slotsSection(result),
    ...energySections(network.architecture, result),
    ...stageTableSections(result),
  ];
}

/** A total as the sum over the layers, the largest first. */
export function layerSumLine(result: NetworkResult, figureOf: (part: Result) => number, unit: string): Line {
  const terms = Object.values(result.layers)
    .map((layer) => {
      const figure = amount(figureOf(layer), `in ${layer.name}`);
      return layer.repeats > 1 ? times(amount(layer.repeats), figure) : figure;
    })
    .sort((a, b) => valueOf(b) - valueOf(a));
  const others = terms.length > MOST_LAYERS + 1 ? terms.splice(MOST_LAYERS) : [];
  const rest = others.reduce((sum, term) => sum + valueOf(term), 0);
  if (others.length > 0) terms.push(amount(rest, 'in the other layers'));
  return say`${equals(amount(figureOf(result), unit), plus(...terms))}.`;
}

function headlineOf({ cycles, utilization, energy_pj, bottleneck }: Result): string {
  const figures = [countOf(cycles, 'cycle'), `${formatPercent(utilization)} utilisation`, formatEnergy(energy_pj)];
  return `${figures.join(', ')}, limited by ${describeBottleneck(bottleneck)}`;
}
