import type { Lexer, TextDocument } from 'langium';
import type { InlayHint, Position, Range } from 'vscode-languageserver';
import { formatCount, formatPercent } from '../../language/format.js';
import { countOf, describeBottleneck } from '../evaluation/describe.js';
import { shareOfTime } from '../evaluation/layer-table.js';
import type { LayerOutcome, NetworkOutcome } from '../evaluation/network-outcome.js';
import { fits } from '../evaluation/outcomes.js';
import type { Costing } from './costing.js';
import { uncosted, type MappingState } from './mapping-states.js';
import type { MappingCosts } from './protocol.js';
import { rangeOf } from './ranges.js';

/** Every `cost` in the text, whatever its state. Like mappings, they are found among the tokens. */
export function networkStates(lexer: Lexer, text: TextDocument, costing: Costing | undefined): MappingState[] {
  const { tokens } = lexer.tokenize(text.getText());
  return tokens.flatMap(({ image: name, startOffset }, at) => {
    if (tokens[at - 1]?.tokenType.name !== 'cost' || !/^[a-z_]/i.test(name)) return [];
    const position = text.positionAt(startOffset);
    return { position, costs: costsAt(position, name, costing) };
  });
}

/** A hint after each `layer` of the file. With several costs, there is room only for the cycles of each. */
export function layerHints(uri: string, outcomes: NetworkOutcome[]): InlayHint[] {
  const byLayer = new Map<string, { layer: LayerOutcome; total: NetworkOutcome }[]>();
  // Outcomes arrive in the order in which they finish.
  for (const total of outcomes.toSorted((a, b) => a.network.source.line - b.network.source.line)) {
    for (const layer of total.layers) {
      const { file, line, column } = layer.layer.source;
      const key = `${line}:${column}`;
      if (file === uri) byLayer.set(key, [...(byLayer.get(key) ?? []), { layer, total }]);
    }
  }
  return [...byLayer.values()].map((uses) => ({
    position: rangeOf(uses[0].layer.layer.source).end,
    label: uses
      .map(({ layer, total }) => {
        const facts = layerFacts(layer, total);
        return outcomes.length > 1 ? `${total.network.name}: ${facts[0]}` : facts.join(' · ');
      })
      .join(' · '),
    tooltip: uses.map(({ layer, total }) => layerTooltip(layer, total)).join('\n'),
    paddingLeft: true,
  }));
}

function costsAt(position: Position, name: string, costing: Costing | undefined): MappingCosts {
  if (!costing) return { name, status: 'costing' };
  const network = costing.design.networks.find(({ source }) => covers(rangeOf(source), position));
  if (!network) return uncosted(name, costing);
  const outcome = costing.networks.find((candidate) => candidate.network === network);
  return outcome ? costsOf(outcome) : costing.pendingCosts(network);
}

function costsOf({ network: { name }, result, diagnostics }: NetworkOutcome): MappingCosts {
  const error = diagnostics.find(({ severity }) => severity === 'error')?.message;
  return result ? { name, status: 'costed', result, error } : { name, status: 'broken' };
}

function layerFacts(layer: LayerOutcome, total: NetworkOutcome): string[] {
  const { result } = layer;
  if (!result) return ['has an error'];
  if (!fits(layer)) return ['does not fit'];
  const share = fits(total) ? shareOfTime(layer, total) : undefined;
  return [
    (result.repeats > 1 ? `${formatCount(result.repeats)} × ` : '') + countOf(result.cycles, 'cycle'),
    ...(share ? [`${share} of all time`] : []),
    `${formatPercent(result.utilization)} utilisation`,
  ];
}

function layerTooltip(outcome: LayerOutcome, total: NetworkOutcome): string {
  const { layer, result, diagnostics } = outcome;
  const facts =
    result && diagnostics.length === 0
      ? `${layerFacts(outcome, total).join(', ')}, limited by ${describeBottleneck(result.bottleneck)}.`
      : diagnostics.map(({ message }) => message).join(' ');
  return `In ${total.network.name}, with ${layer.mapping.name}: ${facts}`;
}

function covers({ start, end }: Range, { line, character }: Position): boolean {
  return line === start.line && character >= start.character && character <= end.character;
}
