import fc from 'fast-check';
import { EmptyFileSystem, URI } from 'langium';
import { NodeFileSystem } from 'langium/node';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { complete } from '../../language/assist/completion/complete.js';
import { format } from '../../language/assist/formatter.js';
import { Names } from '../../language/assist/names.js';
import { foldsOf, outlineOf } from '../../language/assist/outline.js';
import { sketchOf } from '../../language/assist/reading/read.js';
import { semanticTokens } from '../../language/assist/semantic-tokens.js';
import { signatureHelp } from '../../language/assist/signature-help.js';
import { isInputs, isVariable } from '../../language/generated/ast.js';
import { createLacunaServices } from '../../language/lacuna-module.js';
import { syntaxOf } from '../../language/parser/parser.js';
import { drawing, examples, mutate, mutation, seeds } from '../support/mutations.js';
import { tensorFiles } from './check.js';

const { shared, Lacuna } = createLacunaServices(EmptyFileSystem, tensorFiles);
const lexer = Lacuna.parser.Lexer;
const uri = URI.file('/a.lac');
const noFiles = { textOf: () => undefined, isFile: () => false, entriesOf: () => [], keysOf: () => [] };

function useEveryFeature(text: string, offset: number) {
  const sketch = sketchOf(lexer, uri, text);
  const names = new Names(() => undefined);
  complete(sketch, offset, names, noFiles);
  signatureHelp(sketch, offset, names);
  semanticTokens(sketch, names);
  foldsOf(sketch);
  expect(outlineOf(sketch).filter(({ name }) => name === '')).toEqual([]);
  return { sketch, formatted: format(sketch, lexer) };
}

test('a sketch is broken exactly when the parser finds an error, and otherwise can be formatted', () => {
  const property = fc.property(
    fc.noBias(fc.oneof(fc.constantFrom(...examples), fc.constantFrom(...seeds))),
    mutation,
    (example, change) => {
      const { text, offset } = mutate(example.text, change);
      const { sketch, formatted } = useEveryFeature(text, offset);
      const { problems } = syntaxOf(shared.workspace.LangiumDocumentFactory.fromString(text, uri));
      expect([sketch.isBroken, formatted === undefined], text).toEqual([problems.length > 0, problems.length > 0]);
      if (formatted) expect(format(sketchOf(lexer, uri, formatted), lexer)).toBe(formatted);
    },
  );
  fc.assert(property, drawing(300));
});

test.each(['(', '[', '-', '{', 'for k {', 'min(', 'a.', '1 + '])('20,000 times "%s" overflows no stack', (piece) => {
  const text = `mapping M: A on B { takes ${piece.repeat(20_000)}`;
  expect(useEveryFeature(text, text.length).formatted).toBeUndefined();
});

test("each name of the examples means what the language's linker says", async () => {
  const { workspace } = createLacunaServices(NodeFileSystem, tensorFiles).shared;
  const documents = [...examples, ...seeds].map(({ path, text }) =>
    workspace.LangiumDocuments.createDocument(URI.file(path), text),
  );
  await workspace.DocumentBuilder.build(documents);
  const names = new Names((file) => sketchOf(lexer, file, readFileSync(file.fsPath, 'utf8')));
  expect(documents.flatMap(({ references }) => references).length).toBeGreaterThan(500);
  for (const { uri: file, references } of documents) {
    const uses = new Map(names.sketchAt(file)!.uses.map((use) => [use.token.startOffset, use]));
    for (const reference of references.filter((each) => 'ref' in each)) {
      const use = uses.get(reference.$refNode!.offset)!;
      const linked = reference.$nodeDescription;
      // A variable without a size stands for the index of its name, and is renamed with it.
      if (isVariable(reference.ref) && !reference.ref.size && !isInputs(reference.ref.$container)) {
        expect(names.targetsOf(use).map(({ kind }) => kind)).toEqual(['index']);
        continue;
      }
      const targets = names.targetsOf(use);
      // Lowering, and not the linker, finds a tensor that is the argument of a format or a policy.
      if (!linked && targets.at(0)?.kind === 'tensor' && /^(keep|parallel)$/.test(use.statement.keyword.image))
        continue;
      // The same goes for a result that a function is given, and for the input that stands for it.
      const resultKinds = use.slot.is === 'value' ? ['mapping', 'cost'] : ['variable'];
      if (!linked && targets.length === 1 && resultKinds.includes(targets[0].kind)) continue;
      expect(targets.map(({ declaration, token }) => [declaration.file.uri.path, token.startOffset])).toEqual(
        linked ? [[linked.documentUri.path, linked.nameSegment?.offset]] : [],
      );
    }
  }
});
