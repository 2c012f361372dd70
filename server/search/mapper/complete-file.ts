import { existsSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import type { Lexer, URI } from 'langium';
import { sketchOf } from '../../../language/assist/reading/read.js';
import { contentOf, endOf, type Declaration, type Sketch } from '../../../language/assist/sketch.js';
import type { Design } from '../../../language/model/design.js';
import { pathFrom, quoted } from '../../interop/import/source-text.js';
import { simulationKey } from '../../simulator/index.js';
import { filledWith, type SearchOutcome } from './search.js';
import { spliced, withItsLine, type Splice, type Writer } from './source-text.js';

/** The searched file with its winners, the first of them before all other mappings, and paths that hold at `output`. */
export function completeFile(
  input: { uri: URI; text: string },
  output: string,
  outcomes: SearchOutcome[],
  tools: { writer: Writer; lexer: Lexer },
): string {
  const served = outcomes.flatMap(({ subject, found }) =>
    'layers' in subject ? found.map(({ space }) => space.mapping.name) : [],
  );
  const steps: ((sketch: Sketch) => Splice[])[] = [
    () => outcomes.flatMap((outcome) => tools.writer.splicesFor(outcome)),
    (sketch) => withoutUnused(sketch, served),
    (sketch) => movedFirst(sketch, outcomes[0].subject.name),
    (sketch) => rebased(sketch, dirname(input.uri.fsPath), output),
  ];
  return steps.reduce((text, step) => spliced(text, step(sketchOf(tools.lexer, input.uri, text))), input.text);
}

/** Whether the text that was written means just the mappings that were costed. */
export function meansWinners(design: Design, outcomes: SearchOutcome[]): boolean {
  return outcomes.every(({ subject, found }) =>
    found.every((each) =>
      (each.layers.length > 0 ? each.layers : [undefined]).every((layer) => {
        const layers = design.networks.find(({ name }) => name === subject.name)?.layers;
        const written = layer
          ? layers?.find(({ name }) => name === layer.name)?.mapping
          : design.mappings.find(({ name }) => name === subject.name);
        const costed = filledWith(each, each.finalists[0].candidate, layer);
        return written && simulationKey(written) === simulationKey(costed);
      }),
    ),
  );
}

function mappingsOf({ declarations }: Sketch): Declaration[] {
  return declarations.filter(({ keyword }) => keyword.image === 'mapping');
}

/** An open mapping that only served a network has given way to one for each shape of layer. */
function withoutUnused(sketch: Sketch, names: string[]): Splice[] {
  const isUsed = (name: string): boolean => sketch.uses.some(({ token }) => token.image === name);
  const unused = mappingsOf(sketch).filter(({ name }) => name && names.includes(name.name) && !isUsed(name.name));
  return unused.map(extentOf);
}

function movedFirst(sketch: Sketch, winner: string): Splice[] {
  const mappings = mappingsOf(sketch);
  const moved = mappings.find(({ name }) => name?.name === winner);
  if (!moved || moved === mappings[0]) return [];
  const [cut, { from }] = [extentOf(moved), extentOf(mappings[0])];
  const content = sketch.text.getText();
  const newline = content.includes('\r\n') ? '\r\n' : '\n';
  const isLast = content.slice(cut.to).trim() === '';
  return [
    isLast ? { from: content.slice(0, cut.from).trimEnd().length, to: content.length, text: newline } : cut,
    { from, to: from, text: content.slice(cut.from, cut.to).trimEnd() + newline + newline },
  ];
}

/** An erasure of a declaration, with the comments right above it and the blank lines below. */
function extentOf({ file, keyword, last }: Declaration): Splice {
  const content = file.text.getText();
  let from = keyword.startOffset;
  for (const comment of file.comments.toReversed()) {
    const startsLine =
      content.slice(content.lastIndexOf('\n', comment.startOffset) + 1, comment.startOffset).trim() === '';
    const isAbove = endOf(comment) <= from && /^[ \t]*(\r?\n)?[ \t]*$/.test(content.slice(endOf(comment), from));
    if (isAbove && startsLine) from = comment.startOffset;
  }
  const trailing = /^([ \t]*\/\/.*)?/.exec(content.slice(endOf(last)))?.[0] ?? '';
  const line = withItsLine({ from, to: endOf(last) + trailing.length, text: '' }, content);
  return { ...line, to: line.to + (/^([ \t]*\r?\n)*/.exec(content.slice(line.to))?.[0].length ?? 0) };
}

function rebased({ paths }: Sketch, from: string, output: string): Splice[] {
  if (from === dirname(output)) return [];
  return paths.flatMap((token): Splice[] => {
    const path = contentOf(token).replaceAll('\\', '/');
    if (!/\.\w+$/.test(path) || isAbsolute(path) || !existsSync(resolve(from, path))) return [];
    const text = quoted(pathFrom(output, resolve(from, path))) ?? token.image;
    return [{ from: token.startOffset, to: endOf(token), text }];
  });
}
