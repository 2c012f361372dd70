import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { EmptyFileSystem } from 'langium';
import * as ast from '../../language/generated/ast.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import type { Assumption, Expectation } from '../../language/model/design.js';
import { leavesOf } from '../../language/model/formula.js';
import { quantityOf } from '../../language/registry/units.js';
import { assumptionsOf } from '../../server/evaluation/assumptions.js';
import type { ExpectationOutcome } from '../../server/evaluation/outcomes.js';

export interface CheckedFolder {
  name: string;
  /** The way from the page to the folder. */
  link: string;
  files: string[];
  expectations: ExpectationOutcome[];
}

const INTRO = `# Published designs

Each design below is an example, in ordinary Lacuna. A row is one of its \`expect\` lines, and "ours" is what the
simulator gives. \`npm run papers\` writes this page, and \`lacuna check\` on a folder repeats its rows.

- **Published** is the figure that the source gives or that follows from it by hand, with the deviation that the check
  accepts. With \`<\` or \`>\` it is the bound that the check tests.
- A **trend** compares two of our own results, so it has no published figure and no error.
- A **known difference** is a check that we miss. Its likely cause is given, and it fails no run.
- **Assumed** constants are not given by the source. **Fitted** ones were tuned to a published figure, so a row that
  rests on one is no independent test.`;

const { LangiumParser: parser } = createLacunaServices(EmptyFileSystem).Lacuna.parser;

export const idOf = ({ label }: Expectation) => label.trim().split(/\s/)[0].replace(/[:,]$/, '');

export function papersPage(folders: CheckedFolder[]) {
  const rows = folders.map(({ name, expectations }) => [
    `[${name}](#${name})`,
    String(expectations.length),
    String(expectations.filter(({ passed }) => passed).length),
    String(expectations.filter(({ isKnownDifference }) => isKnownDifference).length),
  ]);
  const overview = rows.length > 0 ? [table(['design', 'checks', 'hold', 'known differences'], rows)] : [];
  return `${[INTRO, ...overview, ...folders.map(sectionOf)].join('\n\n')}\n`;
}

export function sectionOf({ name, link, files, expectations }: CheckedFolder) {
  const openings = files.flatMap((file) => {
    const opening = openingOf(readFileSync(file, 'utf8'));
    return opening
      ? wrapped(`- [${asText(basename(file))}](${link}/${encodeURIComponent(basename(file))}): ${asText(opening)}`)
      : [];
  });
  const header = ['design', 'check', 'published', 'ours', 'error', 'assumed or fitted'];
  const constants = assumptionsOf(expectations.map(({ expectation }) => expectation)).map(
    ({ kind, name, value, note = '' }) => [name, value, kind, note].map(asText),
  );
  return [
    `## ${name}`,
    openings.join('\n'),
    table(
      header,
      expectations.map((outcome) => rowOf(outcome, name)),
    ),
    constants.length > 0 && table(['constant', 'value', 'kind', 'note'], distinct(constants)),
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** The first paragraph of the comment that opens a file, which names the design and cites its source. */
export function openingOf(text: string) {
  const [, block, lines] = /^\s*(?:\/\*+([^]*?)\*\/|((?:[ \t]*\/\/.*\r?\n)+))/.exec(text) ?? [];
  const comment = (block ?? lines ?? '').replace(/^[ \t]*(\/\/+|\*(?=\s|$))/gm, '').trim();
  return comment.split(/\n\s*\n/)[0].replace(/\s+/g, ' ');
}

function rowOf(outcome: ExpectationOutcome, folder: string) {
  const { expectation, passed, isKnownDifference } = outcome;
  const { label, differs = '', source } = expectation;
  const id = idOf(expectation);
  const verdict = isKnownDifference ? `. **Known difference:** ${asText(differs)}` : passed ? '' : '. **Fails**';
  return [
    asText(distinct([folder, basename(fileURLToPath(source.file), '.lac')]).join(': ')),
    `**${asText(id)}** ${asText(label.trim().slice(id.length).replace(/^[:,]/, ''))}`.trim() + verdict,
    ...figuresOf(outcome).map(asText),
    marksOf(assumptionsOf([expectation])),
  ];
}

/** The published figure, ours, and the error. */
function figuresOf({ expectation, actual, expected }: ExpectationOutcome) {
  if (actual === undefined || expected === undefined) return ['', '', ''];
  const { comparison, tolerance, isAbsolute } = expectation;
  const isSwapped = leavesOf(expectation.actual).length === 0;
  const [published, ours] = isSwapped ? [actual, expected] : [expected, actual];
  const { unit, size } = unitOf(expectation, isSwapped ? 'actual' : 'expected');
  const show = (value: number, digits = 4) => digitsOf(value / size, digits) + unit;
  // A distance between percentages is in points, so that a percent sign after ± or an error always means a share.
  const distance = (value: number, digits?: number) => show(value, digits).replace('%', ' points');
  const margin = !tolerance ? '' : ` ± ${isAbsolute ? distance(tolerance) : `${digitsOf(100 * tolerance, 4)}%`}`;
  if (!isSwapped && leavesOf(expectation.expected).length > 0) {
    return ['trend', `${show(actual)} ${signs[comparison]} ${show(expected)}${margin}`, ''];
  }
  if (comparison !== '==') {
    return [
      isSwapped ? `${show(published, 6)} ${signs[comparison]} ours` : `${signs[comparison]} ${show(published, 6)}`,
      show(ours),
      '',
    ];
  }
  const gap = Math.abs(ours - published) <= 1e-14 * Math.abs(published) ? 0 : ours - published;
  const amount =
    isAbsolute || published === 0 ? distance(Math.abs(gap), 2) : `${digitsOf(100 * Math.abs(gap / published), 2)}%`;
  const error = gap === 0 ? '0' : (gap > 0 ? '+' : '−') + amount;
  return [show(published, 6) + margin, show(ours, gap === 0 ? 6 : 4), error];
}

const signs = { '==': '=', '!=': '≠', '<': '<', '<=': '≤', '>': '>', '>=': '≥' };

/** A figure is shown in the unit that its author wrote it in. */
function unitOf({ source }: Expectation, side: 'actual' | 'expected') {
  const { declarations } = parser.parse<ast.Model>(readFileSync(new URL(source.file), 'utf8')).value;
  const node = declarations.filter(ast.isExpectation).find(({ $cstNode }) => {
    const start = $cstNode?.range.start;
    return start?.line === source.line - 1 && start.character === source.column - 1;
  })?.[side];
  const unit = (ast.isNumberLiteral(node) && node.unit?.trim()) || '';
  return { unit: unit === '' || unit === '%' ? unit : ` ${unit}`, size: quantityOf(1, unit)?.value ?? 1 };
}

function digitsOf(value: number, digits: number) {
  const whole = Math.trunc(Math.abs(value)).toFixed().length;
  return value.toLocaleString('en-US', { maximumSignificantDigits: Math.min(21, Math.max(digits, whole)) });
}

function marksOf(assumptions: Assumption[]) {
  return (['assumed', 'fitted'] as const)
    .flatMap((kind) => {
      const names = distinct(assumptions.filter((each) => each.kind === kind).map(({ name }) => asText(name)));
      return names.length > 0 ? `${kind}: ${names.join(', ')}` : [];
    })
    .join('; ');
}

function distinct<Item>(items: Item[]) {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

function table(header: string[], rows: string[][]) {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** A line breaks only before a letter, where nothing can start a block. */
function wrapped(item: string) {
  const lines = [''];
  for (const word of item.split(/ (?=\p{L})/u)) {
    const last = lines.length - 1;
    if (lines[last] && lines[last].length + word.length >= 120) lines.push(`  ${word}`);
    else lines[last] += (lines[last] && ' ') + word;
  }
  return lines.join('\n');
}

/** Nothing in it can become markup, a link or a new cell. */
function asText(text: string) {
  return text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(/[\\`*_[\]<>&|~@$]|(?<=\])\(|:(?=\/)|(?<=www)\./gi, '\\$&');
}
