import { EmptyFileSystem, TextDocument, URI } from 'langium';
import { expect, test } from 'vitest';
import { Names } from '../../../../language/assist/names.js';
import { sketchOf } from '../../../../language/assist/reading/read.js';
import { rename, renameTargetAt } from '../../../../language/assist/rename.js';
import { createLacunaServices } from '../../../../language/lacuna-module.js';
import { nodeTensorFiles } from '../../../../server/interop/tensor-files.js';
import { swept } from './designs.js';

const { Lexer } = createLacunaServices(EmptyFileSystem, nodeTensorFiles).Lacuna.parser;
const text = `format Narrow(Bits = 4) = bitmask(word: Bits)
${swept('vary PEs in 1 vary Policy in steal average Stored in Narrow, Narrow(2) collect gain = Dense.cycles')}`;

test.each(['PEs', 'Policy', 'Stored', 'Narrow', 'Sparse', 'Dense', 'gain'])('renaming %s reaches every use', (name) => {
  const sketch = sketchOf(Lexer, URI.file('/a.lac'), text);
  const names = new Names(() => sketch);
  const { target } = renameTargetAt(sketch, text.lastIndexOf(name), names);
  const [edits] = Object.values(rename(target, 'Other', [sketch], names, Lexer).changes);
  expect(TextDocument.applyEdits(sketch.text, edits)).toBe(text.replaceAll(name, 'Other'));
});
