import { TextDocument } from 'langium';
import type { Range, TextEdit } from 'vscode-languageserver';
import type { Editor } from '../editor.js';

export const parts = `/** A convolution. */
workload Conv(/** Filters. */ K = 8, C = 4, Weights = uniform(density: 1)) {
  index k < K, c < C, p < 4
  tensor W[K, C]: int8 = Weights
  tensor I[C, 4]: int8
  tensor O[K, 4]: int32
  tensor Spare[2]
  compute O[k, p] += W[k, c] * I[c, p]
}

architecture Chip(PEs = 4) {
  memory DRAM
  memory Buffer(size: 1 KiB)
  array pe[PEs] {
    memory Local
    array lane[2] {
      unit MAC
    }
  }
  array side[2] {
    unit ALU
  }
}

network Net(Width = 8) {
  layer first: Conv(K: Width)
  layer second: Conv times 2
}
`;

const documentOf = (text: string) => TextDocument.create('', 'lacuna', 0, text);

export const positionAt = (text: string, offset: number) => documentOf(text).positionAt(offset);
export const textIn = (text: string, range: Range) => documentOf(text).getText(range);
export const edited = (text: string, edits: TextEdit[]) => TextDocument.applyEdits(documentOf(text), edits);

/** Opens a text, and asks about the place of its `|`. */
export async function askAt<Answer>(editor: Editor, method: string, name: string, marked: string, params = {}) {
  await editor.open(name, marked.replace('|', ''));
  const position = positionAt(marked, marked.indexOf('|'));
  return editor.ask<Answer>(`textDocument/${method}`, name, { position, ...params });
}
