import type { Architecture } from './architecture.js';
import type { Assumption } from './assumption.js';
import type { Expectation } from './expectation.js';
import type { OpenMapping } from './holes.js';
import type { Silence } from './silence.js';
import type { SourceRange } from './source.js';
import type { AnyMapping } from './stages.js';

export type * from './architecture.js';
export type * from './assumption.js';
export type * from './call.js';
export type * from './expectation.js';
export type * from './keep-format.js';
export type * from './mapping.js';
export type * from './stages.js';
export type * from './workload.js';
export type { TensorContents, TensorData, Transform } from './tensor-data.js';

/**
 * What a file means, as plain data: parameters are substituted, names are positions in their lists, and quantities
 * are in bits, cycles, picojoules and hertz. Whatever is in a Design is legal; broken parts are left out.
 */
export interface Design {
  /** The file's own mappings, in order. */
  mappings: AnyMapping[];
  /** Mappings of other files that the expectations read. */
  importedMappings: AnyMapping[];
  /** The file's own `cost` statements, in order. */
  networks: MappedNetwork[];
  /** Those of other files that the expectations read. */
  importedNetworks: MappedNetwork[];
  expectations: Expectation[];
  /** The file's own mappings and `cost` statements that have holes, if any do. They have no figures. */
  open?: { mappings: OpenMapping[]; networks: MappedNetwork[]; variants: string[] };
  /** Those of the file and its imports, if there are any. */
  silences?: Silence[];
}

/** A network with a mapping for each layer. No mapping has its name. */
export interface MappedNetwork {
  /** That of the `cost` statement. */
  name: string;
  network: string;
  /** That of every layer. They all run the same unit, too. */
  architecture: Architecture;
  /** At least one, in the order written. */
  layers: Layer[];
  /** The marked constants that its figures rest on. */
  assumptions?: Assumption[];
  /** The name. */
  source: SourceRange;
}

export interface Layer {
  name: string;
  /** At least 1. */
  repeats: number;
  /** Lowered for this layer. Its name and sources are those of the mapping as written, so layers share them. */
  mapping: AnyMapping;
  /** The whole statement, which is often in another file. */
  source: SourceRange;
}
