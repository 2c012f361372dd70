import { URI, type FileSystemProvider } from 'langium';
import { NodeFileSystemProvider } from 'langium/node';
import { statSync } from 'node:fs';
import { compileText, type Compilation } from '../../language/compile.js';
import { createLacunaServices, type LacunaServices } from '../../language/lacuna-module.js';
import { decodeText } from '../../language/text.js';
import { nodeTensorFiles } from '../interop/tensor-files.js';
import { inputsOf } from './inputs.js';

export interface Snapshot extends Compilation {
  text: string;
  /** The files that it imports or may load, directly or not. */
  inputs: URI[];
}

/** Compiles a file afresh, open or not, apart from the documents that the editor's features share. */
export class Snapshots {
  private readonly files: FileSystemProvider;
  private services?: LacunaServices;

  /** @param unsavedText what to read in place of the disk */
  constructor(unsavedText: (uri: URI) => string | undefined = () => undefined) {
    const disk = new NodeFileSystemProvider();
    this.files = Object.assign(Object.create(disk) as FileSystemProvider, {
      readBinary: async (uri: URI) => {
        const text = unsavedText(uri);
        if (text !== undefined) return Buffer.from(text);
        if (uri.scheme !== 'file') throw new Error(`${uri.toString()} is not on a disk.`);
        return disk.readBinary(uri);
      },
    });
  }

  /** Rejects if the file cannot be read. */
  async read(uri: string): Promise<string> {
    return decodeText(await this.files.readBinary(URI.parse(uri)));
  }

  /** The URIs of those of its inputs that exist. */
  async inputFiles(uri: string): Promise<string[]> {
    const { inputs } = await this.take(uri);
    return inputs.filter(({ fsPath }) => statSync(fsPath, { throwIfNoEntry: false })?.isFile()).map(String);
  }

  /** Rejects if the file cannot be read. */
  async take(uri: string): Promise<Snapshot> {
    const text = await this.read(uri);
    this.services ??= createLacunaServices({ fileSystemProvider: () => this.files }, nodeTensorFiles).Lacuna;
    const { imports } = this.services.references.SymbolTable;
    const compilation = await compileText(this.services, text, URI.parse(uri));
    const document = this.services.shared.workspace.LangiumDocuments.getDocument(URI.parse(uri));
    return { ...compilation, text, inputs: document ? imports.reachableFrom(document).flatMap(inputsOf) : [] };
  }
}
