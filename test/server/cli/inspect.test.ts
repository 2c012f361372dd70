import { expect, it } from 'vitest';
import { describeFile } from '../../../server/interop/describe-file.js';
import { describeShared, readManifest, sharedPath } from '../../support/shared-data.js';
import { int32s, npy, npz, safetensors, scratchFolder } from '../interop/fixtures.js';
import { lacuna } from './lacuna.js';

const { folder, write } = scratchFolder();
const twoOfFour = Uint8Array.from('1100010110010110', Number);
write('a.safetensors', safetensors({ w: ['U8', [2, 8], twoOfFour], 'b\x1b[2J': ['I8', [2], Int8Array.of(0, 1)] }));

it('describes one tensor in the terminal', () => {
  expect(lacuna(folder, 'inspect', 'a.safetensors', '--key', 'w').stdout.split('\n')).toEqual([
    'shape      [2, 8]',
    'type       uint8',
    'non-zeros  8',
    'density    50%',
    'skew       1x: 4 to 4 non-zeros in a row, 4 on average',
    'N:M        2:4 along rank 1',
    '',
  ]);
});

it('lists an archive, whose keys cannot drive the terminal', () => {
  const { status, stdout } = lacuna(folder, 'inspect', 'a.safetensors');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^w +\[2, 8\] +uint8 +8 +50% +1x +2:4 along rank 1\nb\ufffd\[2J +\[2\] +int8 +1 +50%$/m);
});

it('gives the other arrays as JSON when one is a pickle, and fails', () => {
  write('a.npz', npz({ good: int32s(1, 0, 2), bad: npy('|O', [1], new Uint8Array(4)) }));
  const { status, stdout, stderr } = lacuna(folder, 'inspect', 'a.npz', '--json');
  expect([status, stderr]).toEqual([1, expect.stringContaining('numpy.save')]);
  expect(JSON.parse(stdout).arrays).toMatchObject({
    good: { shape: [3], nonzeros: 2 },
    bad: { error: expect.stringContaining('pickled') },
  });
});

describeShared('inspecting the files of the manifest', 'data', () => {
  const { files } = readManifest();

  it("gives an archive's arrays, with their types", () => {
    const file = 'networks/trained/silero_vad_16k.safetensors';
    expect(describeFile(sharedPath('data', file))).toMatchObject({ arrays: files[file].arrays });
  });

  it("gives a network's layers and MACs", () => {
    const { status, stdout } = lacuna(folder, 'inspect', sharedPath('data/networks/trained/mnist-8.onnx'));
    expect(status).toBe(0);
    expect(stdout).toMatch(/Conv +\[1, 1, 28, 28\] +\[8, 1, 5, 5\] +\[1, 8, 28, 28\] +156,800\n[^]*total +786,560\n/);
  });
});
