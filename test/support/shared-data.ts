import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, it } from 'vitest';

const sharedFolder = fileURLToPath(new URL('../../../shared', import.meta.url));

export function sharedPath(...parts: string[]) {
  return join(sharedFolder, ...parts);
}

/** A suite that runs whenever `../shared/<part>` is there, and says so when it is not. */
export function describeShared(title: string, part: string, suite: () => void) {
  if (existsSync(sharedPath(part))) return describe(title, suite);
  console.warn(`Skipping "${title}": ../shared/${part} is not there.`);
  return it.skip(`${title} (needs ../shared/${part})`);
}

export interface ManifestTensor {
  shape: number[];
  nonzeros: number;
  dtype?: string;
  nonzero_coordinates?: number[][];
  max_row_nonzeros?: number;
  empty_rows?: number;
}

export interface LayerPair {
  stride?: number;
  /** Top, left, bottom, right. */
  pads?: number[];
  dense_macs: number;
  effectual_macs: number;
}

export interface Manifest {
  files: Record<string, ManifestTensor & { arrays?: Record<string, ManifestTensor>; as_matrix?: ManifestTensor }>;
  resnet8_pairs: Record<string, { weights: string; inputs: string; layers: Record<string, LayerPair> }>;
}

export function readManifest(): Manifest {
  return JSON.parse(readFileSync(sharedPath('data/manifest.json'), 'utf8'));
}
