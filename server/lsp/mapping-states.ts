import type { Lexer, TextDocument } from 'langium';
import type { Position } from 'vscode-languageserver';
import type { Costing } from './costing.js';
import type { MappingCosts } from './protocol.js';
import { rangeOf } from './ranges.js';

export interface MappingState {
  /** Of the name. */
  position: Position;
  costs: MappingCosts;
}

/**
 * Every mapping in the text, with what is known of its cost. They are found among the tokens, because a syntax error
 * can hide a mapping from the parser, and a lens that came and went would make the text jump.
 */
export function mappingStates(lexer: Lexer, text: TextDocument, costing: Costing | undefined): MappingState[] {
  const { tokens } = lexer.tokenize(text.getText());
  return tokens.flatMap(({ image, startOffset }, at) => {
    if (tokens[at - 1]?.tokenType.name !== 'mapping' || !/^[a-z_]/i.test(image)) return [];
    const position = text.positionAt(startOffset);
    return { position, costs: costsAt(position, image, costing) };
  });
}

function costsAt(position: Position, name: string, costing: Costing | undefined): MappingCosts {
  if (!costing) return { name, status: 'costing' };
  const mapping = costing.design.mappings.find(({ source }) => {
    const { start } = rangeOf(source);
    return start.line === position.line && start.character === position.character;
  });
  if (!mapping) return uncosted(name, costing);
  const outcome = costing.outcomes.find((candidate) => candidate.mapping === mapping);
  if (!outcome) return costing.pendingCosts(mapping);
  if (!outcome.result) return { name, status: 'broken' };
  const error = outcome.diagnostics.find(({ severity }) => severity === 'error')?.message;
  return { name, status: 'costed', result: outcome.result, error };
}

/** For a mapping or `cost` that is not among those to be costed. */
export function uncosted(name: string, { design: { open } }: Costing): MappingCosts {
  const isOwn = [...(open?.mappings ?? []), ...(open?.networks ?? [])].some((each) => each.name === name);
  if (!isOwn && !open?.variants.includes(name)) return { name, status: 'broken' };
  return { name, status: 'broken', open: isOwn ? 'own' : 'inherited' };
}
