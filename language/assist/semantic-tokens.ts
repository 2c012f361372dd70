import { SemanticTokensBuilder, type SemanticTokens } from 'vscode-languageserver';
import type { Token } from '../parser/tokens.js';
import { wordBitsOf } from '../registry/word-types.js';
import { builtInNamed } from './built-ins.js';
import { fieldsAfter } from './fields.js';
import { looks } from './looks.js';
import type { Names } from './names.js';
import type { Sketch, Use } from './sketch.js';

export const semanticLegend = {
  tokenTypes: [...new Set([...Object.values(looks).map(({ colour }) => colour), 'function', 'type'])],
  tokenModifiers: ['declaration', 'defaultLibrary'],
};

const modifiers = { none: 0, declaration: 1, builtIn: 2 };

/** Colours each name by what it means. An unknown one gets nothing, and keywords are left to the TextMate grammar. */
export function semanticTokens(sketch: Sketch, names: Names): SemanticTokens {
  const marks: [Token, string, number][] = sketch.definitions.map(({ token, kind }) => [
    token,
    looks[kind].colour,
    modifiers.declaration,
  ]);
  for (const use of sketch.uses) {
    const target = names.targetsOf(use).at(0);
    const type = target ? looks[target.kind].colour : builtInTypeOf(use, names);
    if (type) marks.push([use.token, type, target ? modifiers.none : modifiers.builtIn]);
  }
  const builder = new SemanticTokensBuilder();
  for (const [token, type, modifier] of marks.sort(([a], [b]) => a.startOffset - b.startOffset)) {
    const { line, character } = sketch.text.positionAt(token.startOffset);
    builder.push(line, character, token.image.length, semanticLegend.tokenTypes.indexOf(type), modifier);
  }
  return { data: builder.build().data };
}

function builtInTypeOf({ slot, token: { image }, declaration }: Use, names: Names): string | undefined {
  switch (slot.is) {
    case 'builtIn':
      return builtInNamed(slot.kinds, image) && 'function';
    case 'value':
      if (slot.place.takesData && builtInNamed(['policy', 'format'], image)) return 'function';
      return builtInNamed(['function', 'generator'], image)?.parameters.length === 0 ? 'function' : undefined;
    case 'argument':
      return slot.call.signature?.parameters.some(({ name }) => name === image) ? 'parameter' : undefined;
    case 'field':
      return fieldsAfter(slot.path, declaration, names).fields.has(image) ? 'property' : undefined;
    case 'type':
      return wordBitsOf(image) === undefined ? undefined : 'type';
    default:
      return undefined;
  }
}
