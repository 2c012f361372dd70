import type { Formula, Reduction } from '../../../language/model/formula.js';
import { limits } from '../limits.js';
import { binary, boundOf, call, roundedQuotient } from './arithmetic.js';
import type { Meter } from './meter.js';
import { Ordering } from './ordering.js';
import { literal, type Program, type Value } from './program.js';

/** How the code gets what a formula reads from outside. */
export interface Sources<Leaf> {
  leaf(leaf: Leaf): Value;
  /** A free variable is the start of its range. */
  rangeOf(variable: number): [lo: Value, hi: Value];
  element(tensor: number, subscripts: Value[]): Value;
}

/** Writes the steps that give what `evaluateFormula` gives. */
export class Translator<Leaf> {
  private readonly bound = new Map<number, Value | undefined>();

  constructor(
    private readonly program: Program,
    private readonly sources: Sources<Leaf>,
    private readonly meter: Meter,
  ) {}

  valueOf(formula: Formula<Leaf>): Value {
    const { program, sources } = this;
    switch (formula.kind) {
      case 'number':
        return literal(formula.value);
      case 'leaf':
        return sources.leaf(formula.leaf);
      case 'variable':
        return this.bound.get(formula.variable) ?? sources.rangeOf(formula.variable)[0];
      case 'element': {
        const subscripts = formula.subscripts.map((subscript) => this.rounded('floor', subscript));
        return sources.element(formula.tensor, subscripts);
      }
      case 'binary': {
        const { operator, right } = formula;
        const left = this.valueOf(formula.left);
        const truth = (): Value => binary(program, '!=', this.valueOf(right), literal(0));
        if (operator === 'and') return this.choose(left, truth, () => literal(0));
        if (operator === 'or') return this.choose(left, () => literal(1), truth);
        return binary(program, operator, left, this.valueOf(right));
      }
      case 'call': {
        const { name, args } = formula;
        const [first, second, third] = args.map((argument) => (): Value => this.valueOf(argument));
        if (name === 'if') return this.choose(first(), second, third);
        if (name === 'floor' || name === 'ceil') return this.rounded(name, args[0]);
        const operands = args.map((argument) => this.valueOf(argument));
        return call(program, name, operands);
      }
      case 'reduction':
        return formula.name === 'rank' || formula.name === 'nth' ? this.order(formula) : this.fold(formula);
    }
  }

  private rounded(way: 'floor' | 'ceil', formula: Formula<Leaf>): Value {
    if (formula.kind !== 'binary' || formula.operator !== '/') return call(this.program, way, [this.valueOf(formula)]);
    return roundedQuotient(this.program, way, this.valueOf(formula.left), this.valueOf(formula.right));
  }

  private choose(condition: Value, then: () => Value, otherwise: () => Value): Value {
    const { program } = this;
    const [[thenText, yes], [otherText, no]] = [program.block(false, then), program.block(false, otherwise)];
    const bound = boundOf([yes, no]);
    if (!thenText && !otherText) return program.step(`${condition.code} !== 0 ? ${yes.code} : ${no.code}`, bound);
    const result = program.fresh(bound);
    program.line(`let ${result.code};\nif (${condition.code} !== 0) {\n${thenText}\n${result.code} = ${yes.code};`);
    program.line(`} else {\n${otherText}\n${result.code} = ${no.code};\n}`);
    return result;
  }

  private fold(reduction: Reduction<Leaf>): Value {
    const { program } = this;
    const { name, args } = reduction;
    const kept = `${program.capture(new Float64Array(1))}[0]`;
    let bound: number | undefined = 1;
    this.remember(() => {
      const [total, isEmpty] = [program.fresh().code, program.fresh().code];
      program.line(`let ${total} = ${name === 'all' ? 1 : 0}, ${isEmpty} = true;`);
      const goesOn = name === 'any' ? `${total} === 0` : name === 'all' ? `${total} === 1` : undefined;
      this.forEach(reduction, 0, goesOn, () => {
        const term = this.valueOf(args[0]);
        if (goesOn) return program.line(`${total} = ${term.code} !== 0 ? 1 : 0;`);
        bound = name === 'sum' ? boundOf([term], (most) => most * limits.formulaTerms * 2) : term.bound;
        if (name === 'sum') return program.line(`${total} += ${term.code};`);
        const extreme = `${name === 'min' ? 'Math.min' : 'Math.max'}(${total}, ${term.code})`;
        program.line(`${total} = ${isEmpty} ? ${term.code} : ${extreme};\n${isEmpty} = false;`);
      });
      program.line(`${kept} = ${total};`);
    });
    return this.declare(kept, bound);
  }

  private order(reduction: Reduction<Leaf>): Value {
    const { program } = this;
    const [subject, ...keys] = reduction.args;
    const ordering = program.capture(new Ordering(keys.length, this.meter));
    this.remember(() => {
      program.line(`${ordering}.clear();`);
      this.forEach(reduction, 0, undefined, () => {
        const value = this.valueOf({ kind: 'variable', variable: reduction.over[0].variable });
        for (const { code } of [...keys.map((key) => this.valueOf(key)), value]) {
          program.line(`${ordering}.add(${code});`);
        }
      });
    });
    const { code } = this.rounded('floor', subject);
    return this.declare(`${ordering}.${reduction.name === 'rank' ? 'rank' : 'nth'}(${code}) | 0`, 2 ** 31);
  }

  private declare(code: string, bound: number | undefined): Value {
    const value = this.program.fresh(bound);
    this.program.line(`const ${value.code} = ${code};`);
    return value;
  }

  /** Runs the lines only if something that they read has changed since they last ran to their end. */
  private remember(write: () => void): void {
    const { program } = this;
    const [text] = program.block(true, write);
    const inputs = program.inputsOf(text).map(({ code }) => `+${code}`);
    const last = program.capture(new Float64Array(inputs.length + 1));
    const changes = inputs.map((input, place) => ` || !Object.is(${last}[${place + 1}], ${input})`).join('');
    const stores = inputs.map((input, place) => `${last}[${place + 1}] = ${input};`).join(' ');
    program.line(`if (${last}[0] === 0${changes}) {\n${last}[0] = 0;\n${text}\n${stores} ${last}[0] = 1;\n}`);
  }

  private forEach(reduction: Reduction<Leaf>, place: number, goesOn: string | undefined, body: () => void): void {
    const { program } = this;
    const { name, over, where } = reduction;
    if (place === over.length) {
      if (!where) return body();
      const { code } = this.valueOf(where);
      return program.line(`if (${code} !== 0) {\n${program.block(false, body)[0]}\n}`);
    }
    const { variable, size } = over[place];
    const meter = program.capture(this.meter);
    const [lo, hi] = size ? [literal(0), this.rounded('ceil', size)] : this.sources.rangeOf(variable);
    const most = name === 'rank' || name === 'nth' ? limits.orderedValues : limits.indexSize;
    const length = `${hi.code} - ${lo.code}`;
    if ((hi.bound ?? Infinity) > most) program.line(`if (${length} > ${most}) ${meter}.refuse(${length}, ${most});`);
    const outer = this.bound.get(variable);
    const visit = (counter: Value): void => {
      this.bound.set(variable, counter);
      this.forEach(reduction, place + 1, goesOn, body);
      if (goesOn) program.line(`if (!(${goesOn})) break;`);
    };
    const charge = ({ code }: Value): string => `if ((${meter}.left -= ${code} - ${lo.code} + 1) < 0) ${meter}.tick();`;
    program.loop(lo, { ...hi, bound: Math.min(hi.bound ?? Infinity, 2 ** 31) }, 1, visit, charge);
    this.bound.set(variable, outer);
  }
}
