import { comment, Identifiers } from '../import/source-text.js';
import type { Layer } from './layers.js';
import { argumentsOf, ROWS, templates, tileElements } from './workloads.js';

export interface NamedLayer extends Layer {
  name: string;
  /** What stands for each operand's data. */
  data: string[];
}

export interface DesignParts {
  /** The model's file, as the reader knows it. */
  source: string;
  name: string;
  /** With their defaults. */
  parameters: Map<string, number | string>;
  layers: NamedLayer[];
}

export const DENSE = 'uniform(density: 1)';
const LEAST_BUFFER_KIB = 512;
const LINE_WIDTH = 120;

export function designText({ source, name, parameters, layers }: DesignParts): string {
  const names = new Identifiers(['Starter', 'Total']);
  // A type cannot be a parameter, so layers with other types need a workload of their own.
  const workloads = new Map<string, { name: string; mapping: string; layer: Layer }>();
  const calls = layers.map((layer) => {
    const key = [layer.kind, ...wordsOf(layer)].join();
    if (!workloads.has(key)) {
      const taken = [...workloads.values()].some((other) => other.layer.kind === layer.kind);
      const name = names.fresh(taken ? [layer.kind, ...wordsOf(layer).slice(0, 2)].join('_') : layer.kind);
      workloads.set(key, { name, mapping: names.fresh(`Sparse${name}`), layer });
    }
    const data = templates[layer.kind].data.map((parameter, at) => `${parameter}: ${layer.data[at]}`);
    return call(`layer ${layer.name}: ${workloads.get(key)?.name}`, [argumentsOf(layer), data], '  ');
  });
  const used = [...workloads.values()];
  const network = names.fresh(name, 'Model');
  const defaults = [...parameters].map(([parameter, value]) => `${parameter} = ${value}`);
  return [
    comment(`The layers of ${source}, on an architecture to start from. Hover over "Total" to see what each costs.`),
    `cost Total: ${network} with ${used.map(({ mapping }) => mapping).join(', ')}`,
    architectureText(layers),
    ...used.map(
      ({ name, mapping, layer }) => `mapping ${mapping}: ${name} on Starter {${templates[layer.kind].nest}\n}`,
    ),
    `${call(`network ${network}`, [defaults], '')} {\n${calls.join('\n')}\n}`,
    '// The defaults of the workloads are small, because a mapping is also costed by itself.',
    ...used.map(({ name, layer }) => workloadText(name, layer)),
  ]
    .map((part) => `${part}\n`)
    .join('\n');
}

/** Whole numbers add up in 32 bits, and others in the type of the activations. */
function wordsOf({ operands }: Layer): [string, string, string] {
  const [first, second] = operands.map(({ word }) => word);
  const float = [second, first].find((word) => !word.includes('int'));
  return [first, second, float === undefined ? 'int32' : float === 'fp8' ? 'fp32' : float];
}

function architectureText(layers: Layer[]): string {
  const bitsOf = (layer: Layer): number => Math.max(...wordsOf(layer).map((word) => Number(word.replace(/\D/g, ''))));
  const needed = layers.reduce((most, layer) => Math.max(most, (tileElements(layer) * bitsOf(layer)) / 2 ** 13), 0);
  const kib = Math.max(LEAST_BUFFER_KIB, 2 ** Math.ceil(Math.log2(needed)));
  return `/** Each row takes a filter, and packs its products of two non-zeros into the lanes. */
architecture Starter(Rows = ${ROWS}, Lanes = 16, Sram = ${kib < 1024 ? `${kib} KiB` : `${kib / 1024} MiB`}) {
  clock 1 GHz
  memory DRAM(bandwidth: 64 B/cycle, energy: assumed(20 pJ/bit))
  memory Buffer(size: Sram, energy: assumed(0.1 pJ/bit))
  array row[Rows] {
    array lane[Lanes] {
      unit MAC(energy: assumed(1 pJ))
    }
  }
}`;
}

function workloadText(name: string, layer: Layer): string {
  const template = templates[layer.kind];
  const sizes = template.parameters.map((line) => Object.entries(line).map((entry) => entry.join(' = ')));
  const data = template.data.map((parameter) => `${parameter} = ${DENSE}`);
  const head = call(`workload ${name}`, [...sizes, data], '');
  return `/** ${template.doc} */\n${head} {${template.body(wordsOf(layer))}\n}`;
}

/** On one line if it fits; otherwise each group of arguments starts a line. */
function call(head: string, groups: string[][], indent: string): string {
  const all = groups.flat();
  const whole = indent + head + (all.length > 0 ? `(${all.join(', ')})` : '');
  if (whole.length + ' {'.length <= LINE_WIDTH) return whole;
  const lines: string[] = [];
  for (const group of groups) {
    group.forEach((text, at) => {
      const joined = `${lines.at(-1)}, ${text}`;
      if (at > 0 && joined.length < LINE_WIDTH) lines[lines.length - 1] = joined;
      else lines.push(`${indent}  ${text}`);
    });
  }
  return `${indent}${head}(\n${lines.join(',\n')}\n${indent})`;
}
