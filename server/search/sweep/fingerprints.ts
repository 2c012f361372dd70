import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { AstUtils, type LangiumDocument } from 'langium';
import * as ast from '../../../language/generated/ast.js';
import { tokensOf } from '../../../language/lowering/spelling.js';
import { keyOfContents, mapBaseData } from '../../../language/model/tensor-data.js';
import type { BaseData, TensorContents } from '../../../language/model/tensor-data.js';
import { resolvePath } from '../../../language/workspace/paths.js';
import { fileStamp } from '../../interop/byte-source.js';
import type { LoweredRun } from './run-points.js';

/** Hashes of what figures follow from. None depends on comments, layout, or where the files lie. */
export class Fingerprints {
  private readonly files = new Map<string, { hash: string; stamp: string }>();

  /** `documents` are the sweep's file and all that it imports. */
  constructor(
    private readonly release: string,
    private readonly documents: LangiumDocument[],
  ) {}

  /** Every path is written out as text somewhere, so this covers all points without lowering any. */
  ofSweep(name: string): string {
    const roots = this.documents.map(({ parseResult }) => parseResult.value);
    const texts = roots.flatMap((root) => AstUtils.streamAst(root).filter(ast.isTextLiteral).toArray());
    const files = texts.flatMap((text) => resolvePath(text.value, text)?.fsPath ?? []);
    return hashOf(JSON.stringify([this.release, name, roots.map(tokensOf), files.map((path) => this.ofFile(path))]));
  }

  /** It outlasts edits that leave this point as it is, such as one more value in a list. */
  ofPoint(runs: LoweredRun[]): string {
    const text = JSON.stringify([this.release, runs], (key, value: unknown) => {
      if (key === 'source' || key === 'assumptions') return undefined;
      if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
      if (typeof value !== 'object' || value === null || !('shape' in value && 'data' in value)) return value;
      const { shape, data } = value as TensorContents;
      return { ...value, data: keyOfContents({ shape, data: mapBaseData(data, this.byContents) }) };
    });
    return hashOf(text);
  }

  /** The files that have been hashed. */
  get paths(): string[] {
    return [...this.files].flatMap(([path, { hash }]) => (hash ? path : []));
  }

  /** One that is no longer what was hashed. */
  changedFile(): string | undefined {
    return [...this.files].find(([path, { hash, stamp }]) => (hash ? stamp !== fileStamp(path) : isFile(path)))?.[0];
  }

  private readonly byContents = (data: BaseData): BaseData =>
    data.kind === 'file' ? { ...data, path: this.ofFile(data.path) } : data;

  private ofFile(path: string): string {
    const known = this.files.get(path) ?? { stamp: fileStamp(path), hash: isFile(path) ? hashOfFile(path) : '' };
    this.files.set(path, known);
    return known.hash;
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

function hashOfFile(path: string): string {
  const hash = createHash('sha256');
  const piece = Buffer.alloc(2 ** 20);
  try {
    const file = openSync(path, 'r');
    try {
      for (let length; (length = readSync(file, piece)) > 0;) hash.update(piece.subarray(0, length));
    } finally {
      closeSync(file);
    }
  } catch {
    // The points that need it will say why it cannot be read.
    return 'unreadable';
  }
  return hash.digest('hex');
}
