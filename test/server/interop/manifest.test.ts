import { expect, it } from 'vitest';
import { nodeTensorFiles, readTensor } from '../../../server/interop/tensor-files.js';
import { describeShared, readManifest, sharedPath, type ManifestTensor } from '../../support/shared-data.js';

function expectTensor(file: string, key: string | undefined, facts: ManifestTensor) {
  const path = sharedPath('data', file);
  const { shape, mask } = readTensor(path, key);
  expect(nodeTensorFiles.shapeOf(path, key)).toEqual({ shape: facts.shape });
  expect([shape, mask.nonZeros]).toEqual([facts.shape, facts.nonzeros]);
  for (const coordinates of facts.nonzero_coordinates ?? []) {
    expect(mask.has(coordinates.reduce((position, index, rank) => position * shape[rank] + index, 0))).toBe(true);
  }
  if (facts.max_row_nonzeros === undefined) return;
  const rows = Array.from({ length: shape[0] }, (_, row) => mask.count(row * shape[1], (row + 1) * shape[1]));
  expect(Math.max(...rows)).toBe(facts.max_row_nonzeros);
  expect(rows.filter((count) => count === 0).length).toBe(facts.empty_rows);
}

describeShared('the files of the manifest', 'data', () => {
  const files = Object.entries(readManifest().files).filter(([file]) =>
    /\.(np[yz]|s?mtx|mtx\.gz|tns|safetensors)$/.test(file),
  );

  it.each(files)('%s', (file, facts) => {
    if (facts.as_matrix) expectTensor(file, undefined, facts.as_matrix);
    else if (!facts.arrays) expectTensor(file, undefined, facts);
    else for (const [key, array] of Object.entries(facts.arrays)) expectTensor(file, key, array);
  });
});
