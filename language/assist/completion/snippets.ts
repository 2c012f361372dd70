import type { Signature } from '../../registry/signature.js';

/** By the keyword that starts them. Where a name has to be chosen the place is empty, so that completion fills it. */
export const snippets: Record<string, string | undefined> = {
  import: 'import "$1"',
  workload: [
    'workload ${1:Gemm}(M = 64, N = 64, K = 64) {',
    '\tindex m < M, n < N, k < K',
    '\ttensor A[M, K]: int8 = uniform(density: ${2:50%})',
    '\ttensor B[K, N]: int8',
    '\ttensor Z[M, N]: int32',
    '\tcompute Z[m, n] += A[m, k] * B[k, n]',
    '}',
  ].join('\n'),
  architecture: [
    'architecture ${1:Chip} {',
    '\tmemory Buffer(size: ${2:64 KiB})',
    '\tarray pe[${3:16}] {',
    '\t\tunit MAC',
    '\t}',
    '}',
  ].join('\n'),
  mapping: 'mapping ${1:Name}: $2 on $3 {\n\t$0\n}',
  network: 'network ${1:Name} {\n\tlayer ${2:first}: $0\n}',
  cost: 'cost ${1:Name}: $2 with $0',
  expect: 'expect "${1:what holds}" $2 ${3|==,<,<=,>,>=,!=|} $0',
  let: 'let ${1:name} = $0',
  format: 'format ${1:Name} = $0',
  sweep: 'sweep ${1:Name}: $2 {\n\tvary $3 in $4\n\tcollect ${5:cycles} = $0\n}',
  index: 'index ${1:i} < ${2:16}',
  tensor: 'tensor ${1:T}[${2:16}]: ${3:int8}',
  compute: 'compute $1[$2] += $3[$4] * $5[$6]',
  clock: 'clock ${1:1 GHz}',
  memory: 'memory ${1:Buffer}(size: ${2:64 KiB})',
  array: 'array ${1:pe}[${2:16}] {\n\t$0\n}',
  unit: 'unit ${1:MAC}(energy: ${2:1 pJ})',
  layer: 'layer ${1:name}: $0',
  vary: 'vary $1 in $0',
  average: 'average $1 in ${2:1, 2, 3}',
  collect: 'collect ${1:cycles} = $0',
  for: 'for $1 {\n\t$0\n}',
  parallel: 'parallel $1 over $2 {\n\t$0\n}',
  keep: 'keep $1 in $0',
  skip: 'skip zero $0',
  gate: 'gate zero $0',
  takes: 'takes body + ${1:1}',
  use: 'use $1(times: ${2:1})',
  stage: 'stage $1 {\n\t$0\n}',
  overlap: 'overlap slack ${1:1} {\n\t$0\n}',
};

/** A snippet as it reads before anything is typed into it. */
export function previewOf(snippet: string): string {
  return snippet.replace(/\$\{\d[:|]([^,}]*)[^}]*\}/g, '$1').replace(/\$\d/g, '…');
}

/** A call with a place for each argument that it needs. */
export function callSnippet({ name, parameters, variadic, reduces }: Signature): string {
  const needed = parameters.filter((parameter) => !parameter.optional && parameter.default === undefined);
  const places = needed.map(({ name: key, type }, at) => {
    if (type === 'text') return `"$${at + 1}"`;
    return typeof type === 'object' && !variadic ? `${key}: $${at + 1}` : `$${at + 1}`;
  });
  if (reduces === 'always') return `${name}(${places.join(', ')} for $${places.length + 1})`;
  return needed.length > 0 ? `${name}(${places.join(', ')})` : name;
}
