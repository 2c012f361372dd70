/** A number in generated code. */
export interface Value {
  /** A name or a literal. */
  code: string;
  /** Of the block that defines it. */
  depth: number;
  /** If it is known to be whole, the most that its magnitude can be. With `Infinity` it may also not be finite. */
  bound?: number;
  constant?: number;
}

interface Block {
  /** Whatever does not depend on it is worked out before it. */
  repeats: boolean;
  lines: string[];
  known: Map<string, Value>;
}

export function literal(value: number): Value {
  const code = `(${Object.is(value, -0) ? '-0' : Number(value)})`;
  return { code, depth: 0, constant: value, bound: Number.isInteger(value) ? Math.abs(value) : undefined };
}

let programs = 0;

/** The body of a JavaScript function, one step a line. Equal steps are made once, and outside the loops if they can. */
export class Program {
  private readonly blocks: Block[] = [{ repeats: false, lines: [], known: new Map() }];
  private readonly values = new Map<string, Value>();
  private readonly captured = new Map<unknown, string>();

  /** The name by which the code knows an object or a function. */
  capture(thing: object): string {
    if (!this.captured.has(thing)) this.captured.set(thing, `c${this.captured.size}`);
    return this.captured.get(thing) as string;
  }

  captures(thing: object): boolean {
    return this.captured.has(thing);
  }

  /** A name for the caller to declare, in the current block or `deeper`. */
  fresh(bound?: number, deeper = 0): Value {
    const value = { code: `x${this.values.size}`, depth: this.blocks.length - 1 + deeper, bound };
    this.values.set(value.code, value);
    return value;
  }

  line(text: string): void {
    this.blocks[this.blocks.length - 1].lines.push(text);
  }

  /** A step that is cheap and cannot fail, so that it may be made although its branch is not taken. */
  step(code: string, bound?: number): Value {
    const needed = Math.max(0, ...this.valuesIn(code).map(({ depth }) => depth));
    const known = this.blocks.find((block) => block.known.has(code))?.known.get(code);
    if (known) return known;
    const loop = this.blocks.findIndex(({ repeats }, depth) => repeats && depth > needed);
    const value = this.fresh(bound, loop < 0 ? 0 : loop - this.blocks.length);
    this.blocks[value.depth].lines.push(`const ${value.code} = ${code};`);
    this.blocks[value.depth].known.set(code, value);
    return value;
  }

  /** The lines that `write` adds, for the caller to place. */
  block<Result>(repeats: boolean, write: () => Result): [text: string, result: Result] {
    const block: Block = { repeats, lines: [], known: new Map() };
    this.blocks.push(block);
    const result = write();
    this.blocks.pop();
    return [block.lines.join('\n'), result];
  }

  loop(lo: Value, hi: Value, step: number, body: (counter: Value) => void, after?: (counter: Value) => string): void {
    const counter = this.fresh(Math.max(lo.bound ?? Infinity, hi.bound ?? Infinity), 1);
    const [text] = this.block(true, () => body(counter));
    const { code } = counter;
    this.line(`let ${code} = ${lo.code};\nfor (; ${code} < ${hi.code}; ${code} += ${Number(step)}) {\n${text}\n}`);
    if (after) this.line(after(counter));
  }

  /** What the text of a block reads from the blocks around it. */
  inputsOf(text: string): Value[] {
    return this.valuesIn(text).filter(({ depth }) => depth < this.blocks.length);
  }

  finish<Compiled>(parameters: string): Compiled {
    const constants = [...this.captured.values()].map((name, place) => `const ${name} = captured[${place}];`);
    const body = this.blocks[0].lines.join('\n');
    // V8 shares the code of equal texts, and then no longer takes the captured arrays for constants.
    const text = `'use strict'; // ${programs++}\n${constants.join('\n')}\nreturn (${parameters}) => {\n${body}\n};`;
    return new Function('captured', text)([...this.captured.keys()]) as Compiled;
  }

  private valuesIn(text: string): Value[] {
    return [...new Set(text.match(/\bx\d+\b/g))].flatMap((name) => this.values.get(name) ?? []);
  }
}
