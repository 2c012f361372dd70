import { equationText, holds } from './equation.js';
import type { Explanation, Line, Section } from './explanation.js';

/** The lines as text. One with an equation that does not hold is left out: less is better than wrong. */
export function sentencesOf(lines: Line[]): string[] {
  return lines
    .filter((line) => line.every((part) => typeof part === 'string' || holds(part)))
    .map((line) => line.map((part) => (typeof part === 'string' ? part : equationText(part))).join(''));
}

export function toMarkdown({ title, meaning, sections }: Explanation): string {
  const paragraphs = [
    `**${asText(title)}**`,
    ...meaning.map(asText),
    ...sections.flatMap(({ heading, lines, table }) => [
      heading ? `**${asText(heading)}**` : '',
      table ? tableOf(table) : '',
      sentencesOf(lines)
        .map((sentence) => `- ${asText(sentence)}`)
        .join('\n'),
    ]),
  ];
  return paragraphs.filter(Boolean).join('\n\n');
}

function tableOf({ alignment, rows }: NonNullable<Section['table']>): string {
  const rule = [...alignment].map((side) => (side === 'r' ? '--:' : ':--'));
  // A hover puts no space between its columns.
  const [header, ...body] = rows.map((row) => row.map((cell, column) => (column > 0 ? '&emsp;' : '') + asText(cell)));
  return [header, rule, ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** Code stays code. Nothing else can become a link, an image, HTML or a block. */
function asText(text: string): string {
  return text
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/(`[^`]+`)|[\\`*_[\]<>&#|~@$]|:(?=\/)|(?<=www)\.|^[-+=]|(?<=^\d+)[.)](?= |$)/gi, (sign, span?: string) =>
      span === undefined ? `\\${sign}` : span,
    );
}
