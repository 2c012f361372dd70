import fc from 'fast-check';
import { mkdirSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join as joinPath } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ImportError } from '../../../../server/interop/import/importer.js';
import { onnxArchive } from '../../../../server/interop/onnx/archive.js';
import { importOnnx } from '../../../../server/interop/onnx/import-onnx.js';
import { TensorFileError } from '../../../../server/interop/tensor-file-error.js';
import { readTensor } from '../../../../server/interop/tensor-files.js';
import { external, field, floats, input, ints, join, model, node, nodeBody } from '../../../support/onnx-models.js';
import { npy, ones, raw, smallModel, stored, tensor, types } from '../../../support/onnx-models.js';
import { scratchFolder } from '../../../support/scratch-folder.js';
import { describeShared, sharedPath } from '../../../support/shared-data.js';
import { imported, valuesOf, written } from './importing.js';

const bytes = (...values: number[]) => raw(Uint8Array.from(values));
const layer = [input('x', [1, 2]), node('MatMul', ['x', 'w'], 'y')];
const loaded = (...graph: Uint8Array[]) => valuesOf(written(model([...graph, ...layer])), 'w');

describe('weights', () => {
  it.each([
    ['packed floats', types.float, field(4, new Uint8Array(Float32Array.of(1.5, -2).buffer)), [1.5, -2]],
    ['single floats', types.float, Buffer.from('250000c03f25000000c0', 'hex'), [1.5, -2]],
    ['listed int8', types.int8, join(field(5, -3), field(5, 4)), [-3, 4]],
    ['listed int64', types.int64, join(field(7, -(2 ** 40)), field(7, 2 ** 33)), [-(2 ** 40), 2 ** 33]],
    ['listed float16', types.float16, join(field(5, 0x3e00), field(5, 0xc000)), [1.5, -2]],
    ['bfloat16', types.bfloat16, bytes(0xc0, 0x3f, 0x00, 0xc0), [1.5, -2]],
    ['int4', types.int4, bytes(0xe7), [7, -2]],
    ['float8e4m3fn', 17, bytes(0x7e, 0x81), [448, -(2 ** -9)]],
  ])('are read as %s', (_, type, data, values) => {
    expect(loaded(stored('w', type, [2], data))).toEqual(values);
  });

  it('are read from a sparse initializer', () => {
    const values = tensor('w', types.float, [1], raw(Float32Array.of(5)));
    const indices = tensor('', types.int64, [1, 2], raw(BigInt64Array.of(1n, 0n)));
    expect(loaded(field(15, join(field(1, values), field(2, indices), field(3, 2), field(3, 2))))).toEqual([
      0, 0, 5, 0,
    ]);
  });

  it('are followed through a mask, a transpose and a cast', () => {
    const steps = [
      node('Mul', ['a', 'mask'], 'b'),
      node('Transpose', ['b'], 'c'),
      node('Cast', ['c'], 'w', { to: 10 }),
    ];
    expect(loaded(floats('a', [2, 2], [1, 2, 1e-9, 4]), floats('mask', [2], [1, 0]), ...steps)).toEqual([1, 0, 0, 0]);
  });

  it.each([
    ['each column', [2], [3, 4], { axis: 1 }, [0, 0, 1, -4]],
    ['each row', [2], [3, 4], { axis: -2 }, [0, 1, 0, -4]],
    ['each block', [2, 1], [4, 0], { axis: 1, block_size: 2 }, [-1, 0, 4, 0]],
  ])('lose the zero point of %s', (_, shape, zeros, attributes, levels) => {
    const graph = [
      stored('q', types.uint8, [2, 2], bytes(3, 4, 4, 0)),
      stored('zero', types.uint8, shape, bytes(...zeros)),
      ones('scale', shape),
      node('DequantizeLinear', ['q', 'scale', 'zero'], 'w', attributes),
    ];
    const path = written(model([...graph, ...layer]));
    expect([valuesOf(path, 'w'), valuesOf(path, 'q')]).toEqual([levels, levels]);
  });

  it('are quantised where the graph does that', () => {
    const trained = [floats('a', [2, 2], [0.25, 0.75, -0.3, -90]), floats('scale', [], [0.5])];
    const pair = [node('QuantizeLinear', ['a', 'scale', 'z'], 'q'), node('DequantizeLinear', ['q', 'scale', 'z'], 'w')];
    expect(loaded(...trained, stored('z', types.uint8, [], bytes(10)), ...pair)).toEqual([0, 2, -1, -10]);
    const qonnx = node('Quant@qonnx.custom_op.general', ['a', 'scale', 'z', 'bits'], 'w', { signed: 1, narrow: 1 });
    expect(loaded(...trained, floats('z', [], [0]), floats('bits', [], [2]), qonnx)).toEqual([0, 1, -1, -1]);
  });

  it('are read without the 5 GB that follow them', () => {
    const rest = 5 * 2 ** 30;
    const opening = (number: number, length: number) => join(Buffer.of(8 * number + 2), field(1, length).subarray(1));
    const huge = join(tensor('huge', types.float, [rest / 4]), opening(9, rest));
    const graph = join(floats('w', [2], [3, 4]), opening(5, huge.length + rest), huge);
    const start = join(opening(7, graph.length + rest), graph);
    const path = written(start);
    truncateSync(path, start.length + rest);
    expect(valuesOf(path, 'w')).toEqual([3, 4]);
  });
});

describe('external data', () => {
  /** The data is both in the model's folder and above it. */
  function modelWith(entries: (outside: string) => Record<string, string>) {
    const outside = written(new Uint8Array(Float32Array.of(9, 0, 4).buffer), 'w.bin');
    const folder = joinPath(dirname(outside), 'model');
    mkdirSync(folder);
    written(new Uint8Array(Float32Array.of(9, 0, 4).buffer), 'w.bin', folder);
    symlinkSync(outside, joinPath(folder, 'link.bin'));
    return written(model([stored('w', types.float, [2, 1], external(entries(outside))), ...layer]), 'm.onnx', folder);
  }

  it('is read at its offset', () => {
    const path = modelWith(() => ({ location: './w.bin', offset: '4', length: '8' }));
    expect(valuesOf(path, 'w')).toEqual([0, 4]);
  });

  it.each(['../w.bin', '..\\w.bin', 'link.bin', 'absolute', ''])('is refused at "%s"', async (location) => {
    const path = modelWith((outside) => ({ location: location === 'absolute' ? outside : location }));
    expect(() => readTensor(path, 'w')).toThrow("not a file in the model's folder");
    await expect(imported(path)).rejects.toThrow("not a file in the model's folder");
  });

  it.each([
    [{ offset: '8' }, 'ends at byte 16 of "w.bin", which has 12'],
    [{ offset: '-4' }, 'invalid offset "-4"'],
    [{ length: '12' }, 'needs 8 B, but has 12 B'],
  ])('is refused with %j', async (entries, message) => {
    await expect(imported(modelWith(() => ({ location: 'w.bin', ...entries })))).rejects.toThrow(message);
  });

  it('gives way to dense weights if its file is missing', async () => {
    const { notes, layers } = await imported(modelWith(() => ({ location: 'gone.bin' })));
    expect(notes).toContain('dense by default, as the file of external data "gone.bin" is missing.');
    expect((await layers())[0].result().products.effectual).toBe(2);
    const sample = written(npy([2], [1, 1]), 'x.npy');
    await expect(
      imported(
        modelWith(() => ({ location: 'gone.bin' })),
        [sample],
      ),
    ).rejects.toThrow('Import without one');
  });
});

describe('a faulty model', () => {
  const nested = Array(200)
    .fill(0)
    .reduce((inner: Buffer) => node('If', [], 'y', { body: field(6, inner) }), join());
  const calling = (name: string, callee: string) =>
    field(25, join(field(1, name), field(7, nodeBody(callee, [], [])), field(7, nodeBody(callee, [], []))));
  const doubling = Array.from({ length: 30 }, (_, at) => calling(`f${at}`, `f${at + 1}`));

  it.each([
    ['a lying shape', model([stored('w', 1, [2, 2 ** 40], bytes(0, 0, 0, 0)), ...layer]), 'but has 4 B'],
    ['too few numbers', model([stored('w', 3, [2, 2], field(5, 1)), ...layer]), 'needs 4 numbers, but has 1'],
    ['a negative size', model([stored('w', 1, [-1]), ...layer]), 'impossible shape [-1]'],
    ['a lying length', Buffer.from('08083affffffffffffff7f00', 'hex'), 'runs past the end of the file'],
    ['deep nesting', model([nested]), 'nest more than 32 deep'],
    ['a function that calls itself', join(model([node('f', [], [])]), calling('f', 'f')), 'nest more than 32 deep'],
    ['functions that double', join(model([node('f0', [], [])]), ...doubling), 'unfold into over'],
    ['a million nodes', model([Buffer.alloc(2e6, '0a00', 'hex')]), 'graph is too large'],
    ['a cycle', model([node('Relu', ['b'], 'a'), node('Relu', ['a'], 'b')]), 'has a cycle'],
    ['operands that do not fit', model([ones('w', [3, 3]), ...layer]), 'cannot multiply [1, 2] by [3, 3]'],
    ['no layers', model([input('x', [1]), node('Relu', ['x'], 'y')]), 'no convolution or matrix product'],
    ['text', Buffer.from('<!doctype html>'), 'not an ONNX model'],
    ['a checkpoint', Buffer.from('PK\x03\x04'), 'torch.onnx.export'],
  ])('is refused for %s', async (_, content, message) => {
    await expect(imported(written(content))).rejects.toThrow(message);
  });

  it('is refused wherever it is cut', async () => {
    const path = joinPath(scratchFolder(), 'cut.onnx');
    for (let length = 1; length < smallModel.bytes.length; length++) {
      writeFileSync(path, smallModel.bytes.subarray(0, length));
      await expect(importOnnx({ inputs: [path], output: `${path}.lac` })).rejects.toThrow('truncated');
    }
  });

  it('is read or refused, whichever bytes change', async () => {
    const sound = model([
      input('x', ['n', 2, 6, 6]),
      stored('q', types.int8, [2, 2, 1, 1], bytes(1, 0, 2, 3)),
      stored('zero', types.int8, [2], bytes(1, 2)),
      ones('scale', [2]),
      ints('target', [0, -1, 2]),
      ints('one', [1]),
      node('DequantizeLinear', ['q', 'scale', 'zero'], 'w', { axis: 0 }),
      node('Conv', ['x', 'w'], 'a', { strides: [2, 2], pads: [1, 0, 1, 0] }),
      node('Reshape', ['a', 'target'], 'b'),
      node('Expand', ['scale', 'target'], 'unused'),
      node('Tile', ['scale', 'one'], 'v'),
      node('MatMul', ['b', 'v'], 'y'),
    ]);
    const folder = scratchFolder();
    const edits = fc.array(fc.tuple(fc.nat(sound.length - 1), fc.nat(255)), { minLength: 1, maxLength: 2 });
    const outcomes = new Set();
    for (const [run, changes] of fc.sample(edits, { seed: 9, numRuns: 400 }).entries()) {
      const changed = Buffer.from(sound);
      for (const [at, byte] of changes) changed[at] = byte;
      const path = written(changed, `${run}.onnx`, folder);
      try {
        const { text } = await importOnnx({ inputs: [path], output: `${path}.lac` });
        expect(text).not.toMatch(/NaN|undefined|Infinity/);
        const archive = onnxArchive(path);
        for (const key of archive.keys) archive.open(key).read();
        outcomes.add('read');
      } catch (error) {
        if (!(error instanceof ImportError || error instanceof TensorFileError)) throw error;
        outcomes.add('refused');
      }
    }
    expect(outcomes.size).toBe(2);
  });
});

describeShared('the weights of a public model', 'data/networks', () => {
  it.each([
    ['resnet8', 'float32'],
    ['resnet8_int8_qdq', 'int8'],
  ])('equal those of %s that NumPy saved', (name, kind) => {
    const path = sharedPath(`data/networks/trained/${name}.onnx`);
    const key = onnxArchive(path).keys.find((other) => other.startsWith('conv4.weight')) ?? '';
    expect(valuesOf(path, key)).toEqual(valuesOf(sharedPath(`data/tensors/resnet8/weights_${kind}.npz`), 'conv4'));
  });
});
