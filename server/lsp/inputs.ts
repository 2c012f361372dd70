import { AstUtils, type AstNode, type LangiumDocument, type URI } from 'langium';
import { isImport, isTextLiteral } from '../../language/generated/ast.js';
import { importedUri } from '../../language/workspace/imports.js';
import { resolvePath } from '../../language/workspace/paths.js';

/** The files that a document imports or may load, whether or not they exist. */
export function inputsOf(document: LangiumDocument): URI[] {
  return AstUtils.streamAst(document.parseResult.value)
    .map(fileNamedBy)
    .nonNullable()
    .filter(({ scheme }) => scheme === 'file')
    .toArray();
}

function fileNamedBy(node: AstNode): URI | undefined {
  if (isImport(node)) return importedUri(node);
  // Any text may reach a `load` through a parameter. To watch one that is no path does no harm.
  return isTextLiteral(node) && node.value ? resolvePath(node.value, node) : undefined;
}
