import { formatSome } from '../../language/format.js';
import type { Layer, MappedNetwork } from '../../language/model/design.js';
import type { LayerResult, NetworkResult } from '../../language/model/result.js';
import type { Diagnostic } from '../../language/model/source.js';
import { DesignError } from '../simulator/design-error.js';
import type { Estimate } from '../simulator/index.js';
import { costWarnings, DEFAULT_WARNING_THRESHOLD } from './cost-warnings.js';
import { networkEstimate } from './estimates.js';
import { networkTotals } from './network-totals.js';
import type { MappingOutcome } from './outcomes.js';

export interface NetworkOutcome {
  network: MappedNetwork;
  /** Absent unless every layer could be run. If one overfills a memory there is a result: ask `fits`. */
  result?: NetworkResult;
  /** In place of a result, if some layers were only estimated. */
  estimate?: Estimate;
  layers: LayerOutcome[];
  /** The layers' errors, and the warnings of the total. */
  diagnostics: Diagnostic[];
}

export interface LayerOutcome {
  layer: Layer;
  result?: LayerResult;
  estimate?: Estimate;
  /** Errors only. */
  diagnostics: Diagnostic[];
}

/** `outcomes` are those of the layers' mappings, in order. */
export function networkOutcome(
  network: MappedNetwork,
  outcomes: MappingOutcome[],
  warningThreshold = DEFAULT_WARNING_THRESHOLD,
): NetworkOutcome {
  const layers = network.layers.map((layer, place): LayerOutcome => {
    const { result, estimate, diagnostics } = outcomes[place];
    const { name, repeats, mapping } = layer;
    return {
      layer,
      ...(result && { result: { ...result, name, mapping: mapping.name, repeats } }),
      ...(estimate && { estimate }),
      diagnostics: diagnostics.filter(({ severity }) => severity === 'error'),
    };
  });
  const errors = layerErrors(network, layers);
  const results = layers.flatMap(({ result }) => result ?? []);
  const estimate = networkEstimate(network.layers, layers);
  if (estimate) return { network, estimate, layers, diagnostics: errors };
  if (results.length < layers.length) return { network, layers, diagnostics: errors };
  try {
    const result = networkTotals(network, results);
    return { network, result, layers, diagnostics: [...errors, ...costWarnings(result, warningThreshold)] };
  } catch (error) {
    if (!(error instanceof DesignError)) throw error;
    return { network, layers, diagnostics: [...errors, error.diagnostic] };
  }
}

/** One line tends to fail in many layers, so the first of them speaks for the others. */
function layerErrors(network: MappedNetwork, layers: LayerOutcome[]): Diagnostic[] {
  const faults = new Map<string, { error: Diagnostic; names: string[] }>();
  for (const { layer, diagnostics } of layers) {
    for (const error of diagnostics) {
      const key = JSON.stringify([error.code, error.source]);
      const fault = faults.get(key) ?? { error, names: [] };
      fault.names.push(layer.name);
      faults.set(key, fault);
    }
  }
  return [...faults.values()].map(({ error, names: [first, ...others] }) => {
    const sentence = error.message.replace(/\.?$/, '.');
    const also = others.length > 0 ? ` This line also fails in ${formatSome(others)}.` : '';
    return { ...error, message: `In layer ${first} of ${network.name}: ${sentence}${also}` };
  });
}
