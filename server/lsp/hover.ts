import type { LangiumDocument } from 'langium';
import type { Hover, Position } from 'vscode-languageserver';
import { designOf } from '../../language/design-of.js';
import type { LacunaServices } from '../../language/lacuna-module.js';
import { Context } from '../explain/context.js';
import { explainToken, tokenAt } from '../explain/explain-at.js';
import { toMarkdown } from '../explain/render.js';
import type { Costing } from './costing.js';

/** It takes the figures that `costing` has by now, and waits for none. */
export function hoverAt(
  services: LacunaServices,
  document: LangiumDocument,
  position: Position,
  costing: Costing | undefined,
): Hover | undefined {
  const outcomes = costing ? [...costing.outcomes, ...costing.networks, ...costing.imported] : [];
  const context = new Context(services, document, designOf(services, document), outcomes, costing?.expectations);
  const token = tokenAt(context, document.textDocument.offsetAt(position));
  const explanation = token && explainToken(context, token);
  return explanation && { contents: { kind: 'markdown', value: toMarkdown(explanation) }, range: token.range };
}
