import { stream } from 'langium';
import type { AstNodeDescription, LangiumCoreServices, ReferenceInfo, Scope, ScopeProvider, Stream } from 'langium';
import { kindsOfName, type SymbolKind, type SymbolTable } from './symbols.js';

export class LacunaScopeProvider implements ScopeProvider {
  constructor(
    private readonly services: LangiumCoreServices,
    private readonly symbols: SymbolTable,
  ) {}

  getScope(reference: ReferenceInfo): Scope {
    const type = this.services.shared.AstReflection.getReferenceType(reference);
    const kind = type === 'Data' ? 'tensor' : (type.replace('Any', '').toLowerCase() as SymbolKind);
    const kinds = type === 'Named' ? kindsOfName(reference.container) : [kind];
    const visible = kinds.flatMap((each) => this.symbols.visible(each, reference.container));
    const describe = (name?: string): Stream<AstNodeDescription> =>
      stream(visible)
        .filter((node) => name === undefined || node.name === name)
        .map((node) => this.services.workspace.AstNodeDescriptionProvider.createDescription(node, node.name));
    return { getElement: (name) => describe(name).head(), getElements: describe, getAllElements: () => describe() };
  }
}
