import { UriUtils } from 'langium';
import { CompletionItemKind, type CompletionItem } from 'vscode-languageserver';
import type { Token } from '../../parser/tokens.js';
import { resolvePathFrom } from '../../workspace/paths.js';
import type { Files } from '../library.js';
import type { Names } from '../names.js';
import { prospectAt } from '../reading/read.js';
import { contentOf, endOf, type Place, type Site, type Sketch } from '../sketch.js';

const tensorFile = /\.(np[yz]|safetensors|onnx|(s?mtx|tns|[ct]sv)(\.gz)?)$/i;

/** Completes a path or the key of an archive, inside the quotes of `text`. */
export function completeText(
  sketch: Sketch,
  text: Token,
  offset: number,
  names: Names,
  files: Files,
): CompletionItem[] {
  const { wishes, site } = prospectAt(sketch, text.startOffset);
  const place = wishes.find((wish) => wish.is === 'value')?.place;
  const isImport = wishes.some(({ is }) => is === 'import');
  const typed = text.image.slice(1, offset - text.startOffset);
  const rest = text.tokenType.name === 'STRING' ? text.image.slice(typed.length + 1, -1) : '';
  const item = (label: string, kind: CompletionItemKind, start: number, end: number): CompletionItem => {
    const range = { start: sketch.text.positionAt(start), end: sketch.text.positionAt(end) };
    return { label, kind, textEdit: { range, newText: label.replace(/["\\]/g, '\\$&') } };
  };

  if (site && place?.argument === 'key') {
    const path = archiveOf(place, site, names);
    const archive = path && resolvePathFrom(contentOf(path), sketch.uri);
    const keys = archive ? files.keysOf(archive) : [];
    return keys.map((key) => item(key, CompletionItemKind.Field, offset - typed.length, offset + rest.length));
  }
  if (!isImport && place?.type !== 'text' && !(place?.takesData && place.type === undefined)) return [];

  const folderLength = Math.max(typed.lastIndexOf('/'), typed.lastIndexOf('\\')) + 1;
  const folder = resolvePathFrom(typed.slice(0, folderLength) || '.', sketch.uri);
  if (!folder) return [];
  const [start, end] = [offset - typed.length + folderLength, offset + rest.split('/')[0].length];
  return files.entriesOf(folder).flatMap(({ name, isFolder }): CompletionItem[] => {
    if (name.startsWith('.') || name === 'node_modules') return [];
    if (isFolder) {
      const command = { title: 'Suggest', command: 'editor.action.triggerSuggest' };
      return [{ ...item(`${name}/`, CompletionItemKind.Folder, start, end + Number(rest.includes('/'))), command }];
    }
    const isOwn = UriUtils.equals(UriUtils.joinPath(folder, name), sketch.uri);
    const fits = isImport ? /\.lac$/i.test(name) && !isOwn : tensorFile.test(name);
    return fits ? [item(name, CompletionItemKind.File, start, end)] : [];
  });
}

/** The path of a `load`, written in the call or as the default of a parameter. */
function archiveOf(place: Place, site: Site, names: Names): Token | undefined {
  const argument = place.call?.args.find(({ key }, at) => key === 'path' || (key === undefined && at === 0))?.first;
  if (!argument) return undefined;
  const parameter = names.targetsOf({ ...site, token: argument, slot: { is: 'value', place } }).at(0);
  const path = parameter?.last ?? argument;
  return path.tokenType.name === 'STRING' ? path : undefined;
}

/** Text that is not closed takes the rest of its line. */
export function isInText(token: Token, offset: number): boolean {
  const end = endOf(token) + Number(token.tokenType.name !== 'STRING');
  return token.image.startsWith('"') && token.startOffset < offset && offset < end;
}
