const WIDTH = 120;

export function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** Without the noise of floating-point division. */
export function numberText(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(12)));
}

/** `head(a, b)` on one line if it fits at this depth, and else with a line for each argument. */
export function callLines(head: string, args: string[], depth: number, tail = ''): string[] {
  const line = args.length > 0 ? `${head}(${args.join(', ')})${tail}` : head + tail;
  if (fits(line, depth) || args.length === 0) return [line];
  return [`${head}(`, ...indented(args.map((arg, place) => (place < args.length - 1 ? `${arg},` : arg))), `)${tail}`];
}

export function fits(line: string, depth: number): boolean {
  return 2 * depth + line.length <= WIDTH;
}
