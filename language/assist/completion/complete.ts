import { CompletionItemKind as ItemKind, InsertTextFormat, type CompletionItem } from 'vscode-languageserver';
import { registry } from '../../registry/index.js';
import type { Signature } from '../../registry/signature.js';
import { dimensionWords } from '../../registry/units.js';
import { commonTypes } from '../../registry/word-types.js';
import { builtInNamed, builtIns } from '../built-ins.js';
import { fieldsAfter } from '../fields.js';
import type { Files } from '../library.js';
import { looks } from '../looks.js';
import type { Names } from '../names.js';
import type { Wish } from '../reading/cursor.js';
import { prospectAt } from '../reading/read.js';
import { describeParameter, labelOf } from '../signature-help.js';
import { commentOf, endOf, headingOf, listedIn } from '../sketch.js';
import type { Call, Declaration, Definition, Kind, Place, Site, Sketch } from '../sketch.js';
import { legalInNest } from './nest.js';
import { completeText, isInText } from './paths.js';
import { callSnippet, previewOf, snippets } from './snippets.js';
import { unitsFor } from './units.js';

export const completionTriggers = ['.', '"', '/'];

interface Context {
  site: Site;
  before: Declaration;
  offset: number;
  /** The first character after the word at the caret. */
  following: string;
  names: Names;
}

/** What can stand at the caret. `trigger` is the character that asked, if the user did not. */
export function complete(
  sketch: Sketch,
  offset: number,
  names: Names,
  files: Files,
  trigger?: string,
): CompletionItem[] {
  const { tokens, comments, text } = sketch;
  const quoted = tokens.find((token) => isInText(token, offset));
  if (quoted) return completeText(sketch, quoted, offset, names, files);
  const comment = comments.findLast(({ startOffset }) => startOffset < offset);
  if (comment && offset < endOf(comment) + Number(comment.image.startsWith('//'))) return [];

  const lead = text.getText().slice(Math.max(0, offset - 200), offset);
  const rate = /(?<=\b\d+(\.\d+)?[ \t]*)[a-z]+\/[a-z]*$/i.exec(lead)?.[0];
  const units = rate === undefined ? [] : itemsFrom(sketch, offset - rate.length, offset, names);
  const rates = units.filter(({ label }) => label.startsWith(rate?.replace(/\w*$/, '') ?? ''));
  if (rates.length > 0) return rates;
  const word = /[a-zµ_]\w*$/i.exec(lead)?.[0] ?? '';
  const items = itemsFrom(sketch, offset - word.length, offset, names);
  if (trigger === undefined) return items;
  return trigger === '.' && /[a-z_]\w*\.$/i.test(lead) ? items : [];
}

function itemsFrom(sketch: Sketch, start: number, offset: number, names: Names): CompletionItem[] {
  if (sketch.tokens.some((token) => token.startOffset < start && start < endOf(token))) return [];
  const { wishes, site, before } = prospectAt(sketch, start);
  const following = /^\w*[ \t]*(.?)/.exec(sketch.text.getText().slice(offset, offset + 200))?.[1] ?? '';
  const context = site && before && { site, before, offset, following, names };
  const range = { start: sketch.text.positionAt(start), end: sketch.text.positionAt(offset) };
  return wishes
    .flatMap((wish) => (wish.is === 'start' ? wish.words.flatMap(startItems) : context ? itemsFor(wish, context) : []))
    .map(({ insertText, ...item }, at) => ({
      ...item,
      sortText: String(at).padStart(5, '0'),
      textEdit: { range, newText: insertText ?? item.label },
    }));
}

function itemsFor(wish: Wish, context: Context): CompletionItem[] {
  const { site, before, offset, names } = context;
  switch (wish.is) {
    case 'keyword':
      return [{ label: wish.word, kind: ItemKind.Keyword }];
    case 'unit':
      return unitsFor(wish.place).map((label) => ({ label, kind: ItemKind.Unit }));
    case 'type':
      return commonTypes.map((label) => ({ label, kind: ItemKind.TypeParameter }));
    case 'builtIn':
      return [
        ...names.candidates(wish, site, offset).map(definitionItem),
        ...wish.kinds.flatMap((kind) => builtIns[kind]).map((signature) => builtInItem(signature, context)),
        ...names
          .candidates({ is: 'name', kinds: ['parameter', 'constant'] }, site, offset)
          .filter((each) => mechanismHeldBy(each) === wish.kinds[0])
          .map(definitionItem),
      ];
    case 'varied': {
      const all = new Map(names.candidates(wish, site, offset).map((each) => [each.name, definitionItem(each)]));
      for (const { slot, token } of before.statements.flatMap(({ uses }) => uses)) {
        if (slot.is === 'varied') all.delete(token.image);
      }
      return [...all.values()];
    }
    case 'argument':
      return argumentItems(wish.call, context);
    case 'value': {
      const isSwept = wish.place.isSwept && wish.place.takesData;
      const held =
        isSwept &&
        names
          .targetsOf({ ...site.statement.uses[0], ...site })
          .map(mechanismHeldBy)
          .at(0);
      if (held) return itemsFor({ is: 'builtIn', kinds: [held], ...(held === 'format' && { own: held }) }, context);
      const calls = [...(isSwept ? builtIns.values : []), ...builtInsAt(wish.place, site)].map((signature) =>
        builtInItem(signature, context),
      );
      const own = site.statement.keyword.image === 'tensor' ? site.statement.keyword.startOffset : Infinity;
      const { place } = wish;
      const kinds: Kind[] = [...place.kinds];
      if (place.isFormula) kinds.push('tensor');
      if (calls.length > 0) kinds.push('function');
      const earlier = names
        .candidates({ is: 'value', place: { ...place, kinds } }, site, offset)
        .filter(({ kind, token }) => kind !== 'tensor' || token.startOffset < own)
        // Only a tensor may be defined by itself.
        .filter(
          ({ kind, statement }) =>
            !['constant', 'function'].includes(kind) || statement.keyword !== site.statement.keyword,
        );
      const nearest = earlier.filter(({ name }, at) => earlier.findIndex((each) => each.name === name) === at);
      return [...nearest.map(definitionItem), ...calls];
    }
    case 'field': {
      const { definitions, fields } = fieldsAfter(wish.path, site.declaration, names);
      const distinct = new Map(definitions.map((definition) => [definition.name, definitionItem(definition)]));
      const ours = [...fields].map(([label, field]) => ({
        label,
        kind: ItemKind.Property,
        detail: typeof field === 'string' ? dimensionWords[field].noun : undefined,
      }));
      return [...distinct.values(), ...ours];
    }
    case 'name': {
      const candidates = names.candidates(wish, site, offset);
      if (before.keyword.image === 'mapping' && site.statement.parent && !wish.isInFormula) {
        return legalInNest(candidates, site, before, offset, names).map(definitionItem);
      }
      const listed = listedIn(site.statement, 'mapping').map(({ token }) => token.image);
      return candidates.filter(({ name }) => !listed.includes(name)).map(definitionItem);
    }
    default:
      return [];
  }
}

/** Going by the first word of a parameter's default. */
function mechanismHeldBy({ token, declaration: { file } }: Definition): 'policy' | 'format' | undefined {
  const at = file.tokens.indexOf(token);
  const [sign, word, next] = [1, 2, 3].map((distance) => file.tokens.at(at + distance));
  if (sign?.image !== '=' || !word || (next?.image === '(' && builtInNamed(['generator'], word.image)))
    return undefined;
  return (['policy', 'format'] as const).find((kind) => builtInNamed([kind], word.image));
}

function startItems(word: string): CompletionItem[] {
  const keyword = { label: word, kind: ItemKind.Keyword };
  const snippet = snippets[word];
  if (!snippet) return [keyword];
  const preview = previewOf(snippet);
  const template: CompletionItem = {
    label: preview.split('\n')[0].replace(/\{$/, '{ }'),
    kind: ItemKind.Snippet,
    filterText: word,
    documentation: { kind: 'markdown', value: `\`\`\`lacuna\n${preview}\n\`\`\`` },
    insertText: snippet,
    insertTextFormat: InsertTextFormat.Snippet,
  };
  return [keyword, template];
}

function builtInsAt({ type, takesData, isFormula }: Place, { statement, declaration }: Site): Signature[] {
  if (type === 'text' || type === 'tensor' || type === 'index') return [];
  const seesTensors = statement.parent && ['workload', 'mapping'].includes(declaration.keyword.image);
  const isOfVisit = !!isFormula && statement.keyword.image !== 'let';
  const functions = registry.function.filter(({ name, onlyInTakes, parameters }) => {
    if (onlyInTakes) return isOfVisit && (name !== 'body' || statement.keyword.image === 'takes');
    return seesTensors || parameters.every((parameter) => parameter.type !== 'tensor');
  });
  return [...(takesData ? registry.generator : []), ...functions];
}

function builtInItem(signature: Signature, { following }: Context): CompletionItem {
  const insertText = following === '(' ? signature.name : callSnippet(signature);
  return {
    label: signature.name,
    kind: ItemKind.Function,
    detail: labelOf(signature),
    documentation: { kind: 'markdown', value: signature.doc },
    insertText,
    insertTextFormat: InsertTextFormat.Snippet,
    ...(insertText !== signature.name && {
      command: { title: 'Show parameters', command: 'editor.action.triggerParameterHints' },
    }),
  };
}

function definitionItem(definition: Definition): CompletionItem {
  const { name, kind } = definition;
  const comment = commentOf(definition);
  return {
    label: name,
    kind: ItemKind[looks[kind].icon],
    detail: headingOf(definition),
    ...(comment && { documentation: comment }),
  };
}

/** The names of the arguments that have not been given, by name or by position. */
function argumentItems(call: Call, { site, names, following, offset }: Context): CompletionItem[] {
  const { signature, args } = call;
  if (signature?.variadic || signature?.reduces || call.kind === 'function') return [];
  const items: CompletionItem[] =
    signature?.parameters.map((parameter) => ({
      label: parameter.name,
      documentation: { kind: 'markdown', value: describeParameter(parameter) },
    })) ?? names.parametersOf(call, site).map(definitionItem);
  const given = args.slice(0, -1).map(({ key }, at) => key ?? items.at(at)?.label);
  given.push(...keysAfter(site.declaration.file, offset));
  return items
    .filter(({ label }) => !given.includes(label))
    .map((item) => ({
      ...item,
      label: `${item.label}:`,
      kind: ItemKind.Property,
      filterText: item.label,
      insertText: following === ':' ? item.label : `${item.label}: `,
    }));
}

/** The arguments that are named further on in the call at the caret, which need not parse. */
function keysAfter({ tokens }: Sketch, offset: number): string[] {
  const keys: string[] = [];
  let depth = 0;
  for (let at = tokens.findIndex(({ startOffset }) => startOffset >= offset); at >= 0 && at < tokens.length; at++) {
    const { image } = tokens[at];
    if (image === '{' || image === '}') break;
    depth += Number(image === '(') - Number(image === ')');
    if (depth < 0) return keys;
    if (depth === 0 && tokens[at + 1]?.image === ':') keys.push(image);
  }
  return [];
}
