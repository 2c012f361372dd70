import { DefaultServiceRegistry, inject } from 'langium';
import type { FileSystemProvider, LangiumCoreServices, Module, URI } from 'langium';
import { createDefaultModule, createDefaultSharedModule } from 'langium/lsp';
import type { DefaultSharedModuleContext, LangiumServices, LangiumSharedServices } from 'langium/lsp';
import type { PartialLangiumServices, PartialLangiumSharedServices } from 'langium/lsp';
import { LacunaCommentProvider } from './comment-provider.js';
import { LacunaGeneratedModule, LacunaGeneratedSharedModule } from './generated/module.js';
import { LacunaLexer } from './parser/lexer.js';
import { createLacunaParser } from './parser/parser.js';
import { ExpectationProvider } from './parser/syntax-errors.js';
import { LacunaTokenBuilder } from './parser/token-builder.js';
import { LacunaValueConverter } from './parser/value-converter.js';
import { LacunaScopeProvider } from './scoping/scope-provider.js';
import { SymbolTable } from './scoping/symbols.js';
import type { TensorFiles } from './tensor-files.js';
import { decodeText } from './text.js';
import { LacunaValidator } from './validator.js';
import { LacunaDocumentBuilder } from './workspace/document-builder.js';
import { ImportGraph } from './workspace/imports.js';
import { LacunaWorkspaceManager } from './workspace/workspace-manager.js';

interface AddedSharedServices {
  workspace: { ImportGraph: ImportGraph };
}

interface AddedServices {
  references: { SymbolTable: SymbolTable };
  validation: { DocumentValidator: LacunaValidator };
}

export type LacunaSharedServices = LangiumSharedServices & AddedSharedServices;
export type LacunaServices = LangiumServices & AddedServices;

/** Builds the language's services, with or without a connection to an editor. */
export function createLacunaServices(
  context: DefaultSharedModuleContext,
  tensorFiles: TensorFiles,
): { shared: LacunaSharedServices; Lacuna: LacunaServices } {
  const sharedModule: Module<LacunaSharedServices, PartialLangiumSharedServices & AddedSharedServices> = {
    ServiceRegistry: (services) => new SingleLanguageRegistry(services),
    workspace: {
      FileSystemProvider: (services) => decodingText(context.fileSystemProvider(services)),
      ImportGraph: (services) => new ImportGraph(services.workspace.LangiumDocuments),
      WorkspaceManager: (services) => new LacunaWorkspaceManager(services),
      DocumentBuilder: (services) => new LacunaDocumentBuilder(services, services.workspace.ImportGraph),
    },
  };
  const shared = inject(createDefaultSharedModule(context), LacunaGeneratedSharedModule, sharedModule);

  const languageModule: Module<LacunaServices, PartialLangiumServices & AddedServices> = {
    parser: {
      // Two tokens of lookahead start much faster than Langium's default, which is unbounded.
      ParserConfig: () => ({ maxLookahead: 2, recoveryEnabled: false }),
      ParserErrorMessageProvider: () => new ExpectationProvider(),
      TokenBuilder: () => new LacunaTokenBuilder(),
      Lexer: (services) => new LacunaLexer(services),
      ValueConverter: () => new LacunaValueConverter(),
      LangiumParser: createLacunaParser,
    },
    references: {
      SymbolTable: () => new SymbolTable(shared.workspace.ImportGraph),
      ScopeProvider: (services) => new LacunaScopeProvider(services, services.references.SymbolTable),
    },
    documentation: { CommentProvider: (services) => new LacunaCommentProvider(services) },
    validation: { DocumentValidator: (services) => new LacunaValidator(services.references.SymbolTable, tensorFiles) },
  };
  const Lacuna = inject(createDefaultModule({ shared }), LacunaGeneratedModule, languageModule);
  shared.ServiceRegistry.register(Lacuna);
  // Without an editor, nothing else would tell the configuration that it is ready.
  if (!context.connection) void shared.workspace.ConfigurationProvider.initialized({});
  return { shared, Lacuna };
}

/** Whatever we are asked to read is Lacuna, even if it is untitled or has another extension. */
class SingleLanguageRegistry extends DefaultServiceRegistry {
  override getServices(): LangiumCoreServices {
    return this.all[0];
  }
}

function decodingText(files: FileSystemProvider): FileSystemProvider {
  return Object.assign(Object.create(files) as FileSystemProvider, {
    readFile: async (uri: URI) => decodeText(await files.readBinary(uri)),
    readFileSync: (uri: URI) => decodeText(files.readBinarySync(uri)),
  });
}
