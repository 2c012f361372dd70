import { formatList } from '../../../language/format.js';
import type { Keep, Mapping, Statement, Subscript } from '../../../language/model/design.js';
import type { TensorTraffic } from '../../../language/model/result.js';
import type { SourceRange } from '../../../language/model/source.js';
import type { KeptTile, Level, Nest } from '../../simulator/nest.js';
import { code, type Costed } from '../explanation.js';

/** One index of one loop. */
export interface LoopCut {
  level: Level;
  index: number;
}

export const tensorName = ({ workload }: Mapping, tensor: number): string => workload.tensors[tensor].name;
export const indexName = ({ workload }: Mapping, index: number): string => workload.indices[index].name;

export function memoryName({ architecture }: Mapping, { memory }: Pick<Keep, 'memory'>): string {
  return architecture.memories[memory].name;
}

export function trafficAt({ mapping, result }: Costed, keep: KeptTile): TensorTraffic {
  return result.memories[memoryName(mapping, keep)].tensors[tensorName(mapping, keep.tensor)];
}

export function isSamePlace(a: SourceRange, b: SourceRange): boolean {
  return a.line === b.line && a.column === b.column && a.file === b.file;
}

/** Such as "the `skip` on line 7". */
export function nameStatement({ kind, source }: Statement): string {
  return `the ${code(kind)} on line ${source.line}`;
}

/** Such as "`m`, `n` on line 4 and `k` on line 6". */
export function nameCuts({ mapping }: Nest, cuts: LoopCut[]): string {
  const lines = [...new Set(cuts.map(({ level }) => level.end.source.line))];
  const namesOn = (line: number): string[] =>
    cuts.filter(({ level }) => level.end.source.line === line).map(({ index }) => code(indexName(mapping, index)));
  return formatList(lines.map((line) => `${[...new Set(namesOn(line))].join(', ')} on line ${line}`));
}

/** Such as "the loop over `p` on line 21". */
export function nameLoops(nest: Nest, cuts: LoopCut[]): string {
  return `the ${isOneLoop(cuts) ? 'loop' : 'loops'} over ${nameCuts(nest, cuts)}`;
}

export function isOneLoop(cuts: LoopCut[]): boolean {
  return cuts.every(({ level }) => level.end === cuts[0].level.end);
}

export function subscriptText(mapping: Mapping, { terms, offset }: Subscript): string {
  const parts = terms.map(({ index, coefficient }) => {
    const factor = Math.abs(coefficient) === 1 ? '' : `${Math.abs(coefficient)} * `;
    return `${coefficient < 0 ? '-' : '+'} ${factor}${indexName(mapping, index)}`;
  });
  if (offset !== 0 || parts.length === 0) parts.push(`${offset < 0 ? '-' : '+'} ${Math.abs(offset)}`);
  return parts.join(' ').replace(/^\+ /, '');
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
