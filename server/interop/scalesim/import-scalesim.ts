import { basename, parse } from 'node:path';
import { ImportError, type Importer } from '../import/importer.js';
import { comment, Identifiers } from '../import/source-text.js';
import { readConfig, type Config, type Dataflow } from './config.js';
import { readTopology, type Topology, type TopologyLayer } from './topology.js';

/** The indices on the rows and the columns, the one that streams, and the tensor that each PE holds. */
const dataflows: Record<Dataflow, { name: string; row: string; col: string; streams: string; held: string }> = {
  os: { name: 'OutputStationary', row: 'm', col: 'n', streams: 'k', held: 'Ofmap' },
  ws: { name: 'WeightStationary', row: 'k', col: 'n', streams: 'm', held: 'Filter' },
  is: { name: 'InputStationary', row: 'k', col: 'm', streams: 'n', held: 'Ifmap' },
};

export const importScaleSim: Importer = ({ inputs }) => {
  if (inputs.length !== 2) throw new ImportError('SCALE-Sim has two files: a config and a topology.', inputs[0]);
  const [config, topology] = [readConfig(inputs[0]), readTopology(inputs[1])];
  const notes = [...config.notes, ...topology.notes];
  const sparse = topology.layers.find(({ ratio }) => ratio && ratio.n < ratio.m);
  if (sparse && !config.isSparse) {
    const message = 'N:M ratios are left out, as the config does not set SparsitySupport.';
    notes.push({ file: inputs[1], line: sparse.line, message });
  }
  const architecture = new Identifiers().fresh(config.name, 'Systolic');
  const network = new Identifiers().fresh(parse(inputs[1]).name, 'Topology');
  const { name: mapping } = dataflows[config.dataflow];
  const origin = `Imported from SCALE-Sim's ${inputs.map((path) => basename(path)).join(' and ')}.`;
  const text = [
    comment(`${origin} Each layer takes one cycle more than its compute cycles there, which leave out the last.`),
    WORKLOAD,
    architectureOf(architecture, config),
    mappingOf(architecture, config.dataflow),
    ...(topology.kind === 'conv' ? [OUTPUTS] : []),
    ...(sparse && config.isSparse ? [KEPT] : []),
    networkOf(network, topology, config.isSparse),
    `cost Total: ${network} with ${mapping}`,
  ];
  return { text: `${text.join('\n\n')}\n`, notes };
};

const WORKLOAD = `/** A convolution is unrolled, with M output pixels, N filters, and K weights in each. */
workload Gemm(M = 64, N = 64, K = 64) {
  index m < M, n < N, k < K
  tensor Ifmap[M, K]: int8
  tensor Filter[K, N]: int8
  tensor Ofmap[M, N]: int8
  compute Ofmap[m, n] += Ifmap[m, k] * Filter[k, n]
}`;

const OUTPUTS = `/** SCALE-Sim has no padding, and counts a last window that hangs over the edge. */
let outputs(size, filter, stride) = ceil((size - filter) / stride) + 1`;

const KEPT = `/** An N:M layer runs as a dense one on the first n of each m weights. */
let kept(weights, n, m) = n * floor(weights / m) + min(n, mod(weights, m))`;

function architectureOf(name: string, { rows, columns }: Config): string {
  return `architecture ${name}(Rows = ${rows}, Cols = ${columns}) {
  memory IfmapSram
  memory FilterSram
  memory OfmapSram
  array row[Rows], col[Cols] {
    memory Register
    unit MAC
  }
}`;
}

function mappingOf(architecture: string, dataflow: Dataflow): string {
  const { name, row, col, streams, held } = dataflows[dataflow];
  return `mapping ${name}: Gemm on ${architecture} {
  keep Ifmap in IfmapSram
  keep Filter in FilterSram
  keep Ofmap in OfmapSram
  for ${row} by Rows, ${col} by Cols {
    parallel ${row} over row systolic${dataflow === 'os' ? '' : '(preload: 1)'} {
      parallel ${col} over col systolic {
        keep ${held} in Register
        for ${streams} { run MAC }
      }
    }
  }
}`;
}

function networkOf(name: string, { kind, layers }: Topology, isSparse: boolean): string {
  const names = new Identifiers();
  const lines = layers.map((layer) => {
    const { m, n, k, times } = kind === 'conv' ? unrolled(layer) : plain(layer);
    const { ratio } = layer;
    const depth = isSparse && ratio && ratio.n < ratio.m ? `kept(${k}, ${ratio.n}, ${ratio.m})` : k;
    const repeats = times > 1 ? ` times ${times}` : '';
    return `  layer ${names.fresh(layer.name, 'layer')}: Gemm(M: ${m}, N: ${n}, K: ${depth})${repeats}`;
  });
  return `network ${name} {\n${lines.join('\n')}\n}`;
}

type Shape = Record<'m' | 'n' | 'k', string | number> & { times: number };

function plain({ sizes: [m, n, k] }: TopologyLayer): Shape {
  return { m, n, k, times: 1 };
}

/** `DP` in a name makes a layer of each channel, with all the filters. */
function unrolled({ name, sizes: [height, width, rows, columns, channels, n, stride] }: TopologyLayer): Shape {
  const m = `outputs(${height}, ${rows}, ${stride}) * outputs(${width}, ${columns}, ${stride})`;
  const window = `${rows} * ${columns}`;
  return name.includes('DP') ? { m, n, k: window, times: channels } : { m, n, k: `${window} * ${channels}`, times: 1 };
}
