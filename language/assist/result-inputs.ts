import type { Names } from './names.js';
import type { Declaration, Variable } from './sketch.js';

/** A stage of a layer, as in `Total.layers.first.stages.Score`, has the longest path of any result. */
export const LONGEST_RESULT_PATH = 5;

/**
 * The paths of the results that a name may stand for in a declaration. The input of a function stands for what the
 * calls in its file give it, or for any mapping or cost while there is no such call.
 */
export function resultsAt(name: string, declaration: Declaration, names: Names): string[][] {
  const known = new Map<Variable, string[][]>();

  const expand = ([first, ...keys]: string[], around: Declaration): string[][] => {
    const inputs = inputsOf(around);
    const input = inputs.find((each) => each.name === first);
    if (!input) return [[first, ...keys]];
    if (!known.has(input)) {
      // A function that calls itself gives itself nothing.
      known.set(input, []);
      known.set(input, givenTo(input, inputs.indexOf(input)));
    }
    return (known.get(input) ?? []).map((start) => [...start, ...keys]);
  };

  const givenTo = ({ name: key, declaration: { file, name: own } }: Variable, position: number): string[][] => {
    const given = file.functionCalls.flatMap(({ call: { callee, args }, declaration: around }) => {
      const argument = args.find((each, at) => (each.key === undefined ? at === position : each.key === key));
      return callee === own?.name && argument?.path ? expand(argument.path, around) : [];
    });
    const results = names.declaredFor(file).filter(({ kind }) => kind === 'mapping' || kind === 'cost');
    const paths = given.length > 0 ? given : results.map((result) => [result.name]);
    const short = paths.filter(({ length }) => length <= LONGEST_RESULT_PATH);
    return [...new Map(short.map((path) => [path.join('.'), path])).values()];
  };

  return expand([name], declaration);
}

function inputsOf({ name, variables }: Declaration): Variable[] {
  return name?.kind === 'function' ? variables.filter(({ scope }) => scope.from === name.token.startOffset) : [];
}
