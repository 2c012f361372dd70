import type * as ast from '../generated/ast.js';
import type { KeepFormat } from '../model/design.js';
import { callSiteOf, signatureAt } from './arguments.js';
import { lowerCall } from './call.js';
import type { MappingScope } from './mapping-scope.js';

export function lowerFormat({ format }: ast.Tile, scope: MappingScope): KeepFormat {
  if (!format) return { name: 'dense', args: {} };
  const site = callSiteOf(format);
  return lowerCall(site, signatureAt(site, 'format'), scope);
}
