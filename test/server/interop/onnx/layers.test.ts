import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeOnnx } from '../../../../server/interop/onnx/describe.js';
import { parseModel } from '../../../../server/interop/onnx/parse-model.js';
import { runModel } from '../../../../server/interop/onnx/runtime.js';
import { declared, field, floats, input, ints, join, model, node, nodeBody } from '../../../support/onnx-models.js';
import { npy, ones, output, raw, smallModel, stored, types, type Attributes } from '../../../support/onnx-models.js';
import { describeShared, readManifest, sharedPath } from '../../../support/shared-data.js';
import { imported, written } from './importing.js';

const sum = (values: Iterable<number>) => [...values].reduce((a, b) => a + b, 0);

function bits(shape: number[], seed: number) {
  const numRuns = shape.reduce((a, b) => a * b, 1);
  return Float32Array.from(fc.sample(fc.boolean(), { seed, numRuns }), Number);
}

describe('a layer', () => {
  // On zeros and ones, the outputs add up to the number of products of two non-zeros.
  it.each<[string, number[], number[], Attributes]>([
    ['Conv', [2, 4, 11], [6, 2, 3], { group: 2, strides: [2], dilations: [2], pads: [3, 1] }],
    ['Conv', [1, 3, 9, 7], [4, 3, 3, 2], { strides: [2, 1], dilations: [1, 3], pads: [0, 2, 1, 0] }],
    ['Conv', [1, 20, 8, 8], [20, 1, 3, 3], { group: 20, strides: [2, 2], auto_pad: 'SAME_UPPER' }],
    ['Conv', [1, 2, 8, 7], [2, 2, 4, 1], { strides: [1, 4], auto_pad: 'SAME_LOWER' }],
    ['Conv', [1, 2, 5, 6, 7], [3, 2, 2, 3, 1], { strides: [1, 2, 3], pads: [1, 0, 0, 0, 1, 0] }],
    ['ConvTranspose', [2, 4, 5], [4, 3, 3], { group: 2, strides: [2], pads: [1, 1], output_padding: [1] }],
    ['ConvTranspose', [1, 2, 4, 5], [2, 3, 3, 4], { strides: [2, 3], auto_pad: 'SAME_UPPER' }],
    ['ConvTranspose', [1, 2, 4, 5], [2, 3, 3, 4], { strides: [2, 3], output_shape: [8, 13] }],
    ['ConvTranspose', [1, 2, 3, 3, 4], [2, 2, 2, 3, 2], { dilations: [2, 1, 1], pads: [1, 0, 1, 0, 2, 0] }],
    ['Gemm', [5, 3], [4, 5], { transA: 1, transB: 1 }],
    ['MatMul', [2, 3, 5], [5, 5], {}],
    ['MatMul', [5], [2, 5, 3], {}],
    ['MatMul', [2, 1, 3, 4, 5], [6, 3, 5, 2], {}],
    ['Einsum', [2, 4, 3, 5], [2, 6, 3, 5], { equation: 'bqhd, bkhd -> bhqk' }],
  ])('%s of %j and %j with %j has the products that ONNX Runtime adds up', async (operator, a, b, attributes) => {
    const x = bits(a, 1);
    const product = node(operator, ['x', 'w'], 'y', attributes);
    const path = written(model([input('x', a), floats('w', b, bits(b, 2)), product, output('y')]));
    const y = (await runModel(parseModel(path), new Map([['x', { shape: a, values: x }]]), ['y'])).get('y');
    const [layer] = await (await imported(path, [written(npy(a, x), 'x.npy')])).layers();
    const { products } = layer.result();
    expect(products.effectual).toBe(sum(y?.values ?? []));
    expect(describeOnnx(path).layers).toMatchObject([{ out: y?.shape, macs: products.dense }]);
  });

  it('takes its activations from a run', async () => {
    const { layers, notes } = await imported(written(smallModel.bytes), [written(smallModel.sample, 'x.npy')]);
    expect((await layers())[0].result().products.effectual).toBe(smallModel.effectual);
    expect(notes).toBe('These operators cost nothing here, nor do biases: Relu (1).');
  });

  it('counts both quantised operands as zero at their zero points', async () => {
    const path = written(
      model([
        input('x', [1, 3]),
        stored('w', types.uint8, [3, 2], raw(Uint8Array.of(0, 0, 7, 0, 9, 9))),
        stored('zeros', types.uint8, [2], raw(Uint8Array.of(7, 9))),
        node('DynamicQuantizeLinear', ['x'], ['q', 'scale', 'zero']),
        node('MatMulInteger', ['q', 'w', 'zero', 'zeros'], 'y'),
        output('y'),
      ]),
    );
    const { text, layers } = await imported(path, [written(npy([3], [0, -1, 2]), 'x.npy')]);
    expect(text).toContain('tensor W[M, K]: uint8');
    expect((await layers())[0].result().products.effectual).toBe(0 + 1 + 1);
  });

  it('fits the buffer with a large kernel and stride', async () => {
    const convolution = node('Conv', ['x', 'w'], 'y', { strides: [16, 16] });
    const path = written(model([input('x', [1, 64, 256, 256]), input('w', [16, 64, 16, 16]), convolution]));
    const { text, layers } = await imported(path);
    expect(text).toContain('Sram = 32 MiB');
    expect((await layers())[0].result().memories.Buffer.peak_bits).toBeLessThanOrEqual(8 * 32 * 2 ** 20);
  });
});

describe('shapes', () => {
  const attention = [
    input('x', ['batch size', 'sequence', 8]),
    ones('w', [8, 8]),
    ints('first', [0], []),
    ints('second', [1], []),
    ints('front', [0]),
    ints('heads', [2, -1]),
    node('MatMul', ['x', 'w'], 'q'),
    node('Shape', ['q'], 'shape'),
    node('Gather', ['shape', 'first'], 'b'),
    node('Gather', ['shape', 'second'], 's'),
    node('Unsqueeze', ['b', 'front'], 'b1'),
    node('Unsqueeze', ['s', 'front'], 's1'),
    node('Concat', ['b1', 's1', 'heads'], 'target', { axis: 0 }),
    node('Reshape', ['q', 'target'], 'split'),
    node('Transpose', ['split'], 'queries', { perm: [0, 2, 1, 3] }),
    node('Transpose', ['split'], 'keys', { perm: [0, 2, 3, 1] }),
    node('MatMul', ['queries', 'keys'], 'scores'),
  ];

  it('follow symbolic sizes through a computed Reshape, whatever the order of the nodes', async () => {
    const { text, layers } = await imported(written(model([...attention].reverse())));
    expect(text).toContain('Batch: 2 * batch_size, M: sequence, K: 4, N: sequence');
    const resized = await layers(text.replace('Total: model', 'Total: model(batch_size: 3, sequence: 5)'));
    expect(resized.map(({ macs }) => macs)).toEqual([3 * 5 * 8 * 8, 3 * 2 * 5 * 4 * 5]);
  });

  it('give formulas that agree with the same model at fixed sizes', async () => {
    const graph = (height: number | string) =>
      written(
        model([
          input('x', [1, 1, height, 4]),
          ones('w', [1, 1, 3, 1]),
          floats('scales', [4], [1, 1, 1.5, 1]),
          node('Conv', ['x', 'w'], 'a', { strides: [2, 1], auto_pad: 'SAME_UPPER' }),
          node('MaxPool', ['a'], 'b', { kernel_shape: [3, 1], strides: [2, 1], ceil_mode: 1 }),
          node('Resize', ['b', '', 'scales'], 'c'),
          node('Conv', ['c', 'w'], 'd', { strides: [3, 1] }),
          node('ConvTranspose', ['d', 'w'], 'e', { strides: [2, 1] }),
        ]),
      );
    const { text, layers } = await imported(graph('height'));
    for (const height of [37, 50, 63]) {
      const resized = await layers(text.replace('height = 224', `height = ${height}`));
      expect(resized.map(({ macs }) => macs)).toEqual(describeOnnx(graph(height)).layers.map(({ macs }) => macs));
    }
  });

  const mystery = [input('x', [1, 3]), ones('w', [3, 2]), node('Relu@mine', ['x'], 'h'), node('Neg', ['h'], 'g')];

  it('name the operator that stopped them', async () => {
    await expect(imported(written(model([...mystery, node('MatMul', ['g', 'w'], 'y')])))).rejects.toThrow(
      'The shapes of MatMul "y" are unknown, because Relu "h" is an operator of the domain "mine" whose output',
    );
  });

  it('come from the file for an unknown operator, whose products are said to be missing', async () => {
    const { notes } = await imported(
      written(model([...mystery, declared('h', [5, 3]), node('MatMul', ['g', 'w'], 'y')])),
    );
    expect(notes).toContain('the total may be low: Relu (1).');
  });

  it('come from a run if they depend on the sample', async () => {
    const found = [node('NonZero', ['x'], 'places'), node('Cast', ['places'], 'h', { to: types.float })];
    const path = written(
      model([input('x', [5]), ones('w', [4, 1]), ...found, node('MatMul', ['w', 'h'], 'y'), output('y')]),
    );
    await expect(imported(path)).rejects.toThrow('NonZero');
    const [layer] = await (await imported(path, [written(npy([5], [1, 0, 1, 0, 1]), 'x.npy')])).layers();
    expect(layer.result().products).toMatchObject({ dense: 4 * 3, effectual: 4 * 2 });
  });

  it('pass through the functions of a model, and an If on a shape', () => {
    const body = nodeBody('Conv', ['a', 'b'], 'c', { strides: field(21, 'step') });
    const block = join(
      field(1, 'Block'),
      field(4, 'a'),
      field(4, 'b'),
      field(5, 'c'),
      field(7, body),
      field(10, 'mine'),
    );
    const branch = (name: string, operator: string) => field(6, join(node(operator, ['x'], name), output(name)));
    const graph = model([
      input('x', [1, 1, 9]),
      ones('w', [2, 1, 3]),
      node('Size', ['x'], 'size'),
      node('Cast', ['size'], 'any', { to: 9 }),
      node('If', ['any'], 'chosen', { then_branch: branch('t', 'Relu'), else_branch: branch('e', 'Transpose') }),
      node('Block@mine', ['chosen', 'w'], 'y', { step: [2] }),
    ]);
    expect(describeOnnx(written(join(graph, field(25, block)))).total_macs).toBe(2 * 3 * 4);
  });
});

describe('an import', () => {
  it('keeps names from becoming syntax', async () => {
    const [weight, size] = ['w") } import "x.lac" \\', 'Inputs) { */ mapping'];
    const product = node('MatMul', ['x', weight], 'expect\n"a" 1 == 2');
    const path = written(model([input('x', [size, 2]), floats(weight, [2, 1], [0, 1]), product]), 'Total.onnx');
    const [layer] = await (await imported(path)).layers();
    expect([layer.name, layer.result().products.effectual]).toEqual(['expect_a_1_2', 1]);
  });

  it('takes keywords, units and functions as the names of sizes', async () => {
    const names = ['for', 'or', 'body', 'if', 'B', 'floor', 'K', 'times'];
    const graph = names.flatMap((name) => [input(name, [name, 3, 2]), node('MatMul', [name, 'w'], `${name} 2`)]);
    const { layers } = await imported(written(model([ones('w', [2, 5]), ...graph])));
    expect((await layers()).map(({ macs }) => macs)).toEqual([30, 30, 30, 30, 30, 30, 30, 128 * 30]);
  });

  it.each([
    [[npy([1, 4], [1, 2, 3, 4])], 'Its shape [1, 4] does not fit. The model takes "x" [1, 3].'],
    [[smallModel.sample, smallModel.sample], 'It needs one sample for each input, but 2 were given.'],
    [[smallModel.sample.subarray(0, 70)], 'Cannot read x.npy: it is truncated'],
  ])('refuses a wrong sample (%#)', async (samples, message) => {
    const files = samples.map((bytes) => written(bytes, 'x.npy'));
    await expect(imported(written(smallModel.bytes), files)).rejects.toThrow(message);
  });
});

describeShared('public models', 'data/networks', () => {
  const { files, resnet8_pairs: pairs } = readManifest();

  it.each(Object.keys(files).filter((name) => name.endsWith('.onnx')))('%s has the listed products', async (name) => {
    const listed = files[name] as unknown as { layers: { macs: number }[] };
    const { text, layers } = await imported(sharedPath('data', name));
    const found = await layers(text.replace('height = 224, width = 224', 'height = 320, width = 320'));
    expect(found.map(({ macs }) => macs)).toEqual(listed.layers.map(({ macs }) => macs));
  });

  it.each([
    ['resnet8', 'float32'],
    ['resnet8_pruned50', 'pruned50'],
  ])('%s has the listed effectual products on the sample image', async (name, pair) => {
    const image = sharedPath('data/tensors/resnet8/image.npy');
    const layers = await (await imported(sharedPath(`data/networks/trained/${name}.onnx`), [image])).layers();
    expect(layers.map((layer) => [layer.name, layer.result().products.effectual])).toEqual(
      Object.entries(pairs[pair].layers).map(([layer, { effectual_macs }]) => [layer, effectual_macs]),
    );
  });
});
