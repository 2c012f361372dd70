/** Something in an input that the design leaves out, changes or assumes. */
export interface ImportNote {
  file: string;
  /** Counted from 1; absent in a binary file. */
  line?: number;
  message: string;
}

export interface Imported {
  /** The design. Whoever writes it formats and checks it first. */
  text: string;
  notes: ImportNote[];
  /** Files that the text loads, to be written beside it. */
  companions?: { name: string; bytes: Uint8Array }[];
}

/** All paths are absolute. */
export interface ImportRequest {
  inputs: string[];
  /** Where the design will be, as its paths are relative to that. */
  output: string;
  /** Tensor files to run a network on. */
  samples?: string[];
}

/** Reads files, and writes none. */
export type Importer = (request: ImportRequest) => Imported | Promise<Imported>;

/** An input cannot be imported. The message is a sentence that names the cause. */
export class ImportError extends Error {
  constructor(
    message: string,
    readonly file: string,
    readonly line?: number,
  ) {
    super(message);
  }
}
