import type { Assumption } from '../../language/model/design.js';

/** Those of all the parts, each once, in the order of the text. One constant may take several values. */
export function assumptionsOf(parts: { assumptions?: Assumption[] }[]): Assumption[] {
  const all = parts.flatMap(({ assumptions = [] }) => assumptions);
  const keyOf = ({ source: { file, line, column }, value }: Assumption): string => `${line}:${column} ${value} ${file}`;
  return [...new Map(all.map((assumption) => [keyOf(assumption), assumption])).values()].sort(
    ({ source: a }, { source: b }) =>
      Number(a.file > b.file) - Number(a.file < b.file) || a.line - b.line || a.column - b.column,
  );
}

/** Such as "assumed Latency = 2 cycles (not in the paper)". */
export function describeAssumption({ kind, name, value, note }: Assumption): string {
  return `${kind} ${name} = ${value}${note ? ` (${note})` : ''}`;
}
