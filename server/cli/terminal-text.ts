/** Control characters and bidirectional overrides would let a file rewrite the terminal. Keeps the length. */
export function harmless(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (control) =>
    control === '\t' ? ' ' : '\ufffd',
  );
}

/** Terminal cells, near enough: none for a combining mark, and two for East Asian scripts and emoji. */
export function widthOf(text: string): number {
  const wide = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;
  return [...text.replace(/\p{Mn}/gu, '')].length + (text.match(wide)?.length ?? 0);
}

/** Lines of aligned cells. `alignment` has a letter per column: `l` for left, `r` for right. */
export function table(alignment: string, rows: string[][]): string[] {
  const widths = [...alignment].map((_, column) => Math.max(...rows.map((row) => widthOf(row[column] ?? ''))));
  const pad = (cell: string, column: number): string => {
    const padding = ' '.repeat(widths[column] - widthOf(cell));
    return alignment[column] === 'r' ? padding + cell : cell + padding;
  };
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function indent(lines: string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

/** Joins groups of lines with a blank line, leaving out the empty ones. */
export function paragraphs(groups: string[][]): string[] {
  return groups.filter((lines) => lines.length > 0).flatMap((lines, place) => (place > 0 ? ['', ...lines] : lines));
}

/** All plain output goes through here, so none of it can carry a control character. */
export function print(stream: NodeJS.WritableStream, lines: string[]): void {
  if (lines.length > 0) stream.write(lines.map((line) => `${harmless(line)}\n`).join(''));
}
