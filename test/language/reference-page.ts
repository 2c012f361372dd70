import { formatCount, formatList } from '../../language/format.js';
import { formatLevels, formatOptions } from '../../language/registry/formats.js';
import { registry } from '../../language/registry/index.js';
import { policiesWithSlack } from '../../language/registry/policies.js';
import { resultFields, type FieldTree } from '../../language/registry/result-fields.js';
import type { Signature, SignatureParameter } from '../../language/registry/signature.js';
import { describeDimension, dimensionWords, quantityOf, unitNames } from '../../language/registry/units.js';

const code = (text: string) => `\`${text}\``;

const builtIns = { ...registry, level: formatLevels };

const sections: Record<keyof typeof builtIns, [title: string, place: string]> = {
  policy: ['Policies', `After \`balance\`. Only ${formatList(policiesWithSlack.map(code))} allow \`slack\`.`],
  format: ['Formats', 'After `as` in a `keep`. Besides its own arguments, each takes these.'],
  level: ['Levels', 'In the format `levels(...)`.'],
  generator: ['Data', 'After `=` in a `tensor`, or as the value of a parameter.'],
  function: ['Functions', 'In expressions.'],
  clause: ['Clauses', 'In a mapping: `systolic` ends the header of a `parallel`, and `use` comes before a unit.'],
  part: [
    'Parts',
    'In an architecture. The name of the part comes before the arguments: `memory Buffer(size: 32 KiB)`.',
  ],
};

const typeWords: Record<string, string> = {
  rank: 'a rank',
  text: 'text',
  tensor: 'a tensor',
  index: 'an index',
  order: 'a list of ranks',
  sizes: 'a size, or a list of them',
  any: 'an expression',
};

/** The text of docs/reference.md. */
export function referencePage() {
  const blocks = [
    '<!-- Written by `npm run reference` from language/registry/. Edit that, not this. -->',
    '# Reference',
    'The built-ins of [the language](language.md). [The cost model](cost-model.md) has the rules by which they are ' +
      'costed. In a signature, `?` marks an argument that may be left out, and a value is the default.',
    ...Object.entries(sections).flatMap(([kind, [title, place]]) => [
      `## ${title}`,
      place,
      ...(kind === 'format' ? [argumentTable(formatOptions)] : []),
      ...builtIns[kind as keyof typeof builtIns].flatMap(entryOf),
    ]),
    '## Units',
    'A size over cycles or over a time is a bandwidth (`B/cycle`, `GB/s`), and an energy over a size is an energy ' +
      'per bit (`pJ/bit`, `pJ/B`). `KB` is 1,000 bytes and `KiB` 1,024, and so on upwards.',
    table(['of', 'units'], unitRows()),
    '## Result fields',
    'What an `expect` can read after the name of a mapping or `cost`, for a memory M, a tensor T and a unit U. ' +
      'The same follow `layers.NAME` and `stages.NAME`. `seconds` needs a clock, `size_bits` a size, and ' +
      '`area_mm2` an area.',
    table(['after', 'fields'], fieldRows(resultFields(['M'], ['T'], ['U']), ['Name'])),
  ];
  return `${blocks.map((block) => (/^[|#]/.test(block) ? block : wrap(block))).join('\n\n')}\n`;
}

function entryOf({ name, doc, parameters: all, variadic }: Signature) {
  const parameters = all.filter((parameter) => !formatOptions.includes(parameter));
  if (parameters.length === 0) return [`### ${code(name)}`, doc];
  const names = parameters.map(({ name, optional, default: value }) =>
    value === undefined ? name + (optional ? '?' : '') : `${name}: ${value}`,
  );
  const heading = code(`${name}(${names.join(', ')}${variadic ? '...' : ''})`);
  return [`### ${heading}`, doc, argumentTable(parameters)];
}

function argumentTable(parameters: SignatureParameter[]) {
  const rows = parameters.map((parameter) => [code(parameter.name), valuesOf(parameter), parameter.doc]);
  return table(['argument', 'is', 'meaning'], rows);
}

function valuesOf({ type }: SignatureParameter) {
  if (typeof type === 'string') return typeWords[type] ?? type;
  const { dimension, whole, positive, min, max } = type;
  const words = dimension && dimensionWords[dimension];
  const noun = words ? `${words.noun}, such as ${code(words.example)}` : whole ? 'a whole number' : 'a number';
  if (max !== undefined) return `${noun} ${min === undefined ? 'up' : `from ${min}`} to ${formatCount(max)}`;
  if (words) return noun;
  return positive ? `${noun} above 0` : min === undefined ? noun : `${noun} from ${min}`;
}

function unitRows() {
  const nounOf = (unit: string) => describeDimension(quantityOf(1, unit)!.dimension);
  const unitsOf = (noun: string) => unitNames.filter((unit) => nounOf(unit) === noun);
  return [...new Set(unitNames.map(nounOf))].map((noun) => [noun, unitsOf(noun).map(code).join(', ')]);
}

function fieldRows(fields: Map<string, FieldTree>, path: string[]): string[][] {
  const numbers = [...fields].flatMap(([name, field]) => (typeof field === 'string' ? code(name) : []));
  return [
    ...(numbers.length > 0 ? [[code(path.join('.')), numbers.join(', ')]] : []),
    ...[...fields].flatMap(([name, field]) => (typeof field === 'string' ? [] : fieldRows(field, [...path, name]))),
  ];
}

function table(header: string[], rows: string[][]) {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function wrap(text: string) {
  return text.replace(/(?=.{121})(.{1,120}) /g, '$1\n');
}
