import { URI } from 'langium';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import type { Layer } from '../../language/model/design.js';
import { describeShared, readManifest } from '../support/shared-data.js';
import { compile } from './check.js';

const uri = URI.file(fileURLToPath(new URL('../../examples/lib/user.lac', import.meta.url)));

async function layersOf(file: string, use: string) {
  const { design, diagnostics } = await compile(
    `import "${file}.lac"
    architecture One { unit MAC }
    mapping A: Conv on One { for g, k, c, p, q, r, s { run MAC } }
    mapping B: Depthwise on One { for c, p, q, r, s { run MAC } }
    mapping C: Gemm on One { for m, k, n { run MAC } }
    mapping D: BatchedGemm on One { for b, m, k, n { run MAC } }
    cost Total: ${use} with A, B, C, D`,
    uri,
  );
  expect(diagnostics).toEqual([]);
  return design.networks[0].layers;
}

const product = (sizes: number[]) => sizes.reduce((a, b) => a * b, 1);
const macsOf = ({ mapping }: Layer) => product(mapping.workload.indices.map(({ size }) => size));
const weightsOf = ({ mapping }: Layer) =>
  product(mapping.workload.tensors.find(({ name }) => name === 'W')?.shape ?? [0]);
const sum = (layers: Layer[], count = macsOf) => layers.reduce((all, layer) => all + count(layer) * layer.repeats, 0);

// Output pixels x filters x the size of a filter.
const alexNet = 55 ** 2 * 96 * 363 + 27 ** 2 * 256 * 1200 + 13 ** 2 * (384 * 2304 + 384 * 1728 + 256 * 1728);
const vgg =
  9 * 224 ** 2 * 64 * (3 + 64) +
  9 * 112 ** 2 * 128 * (64 + 128) +
  9 * 56 ** 2 * 256 * (128 + 2 * 256) +
  9 * 28 ** 2 * 512 * (256 + 2 * 512) +
  9 * 14 ** 2 * 512 * 3 * 512;
const llamaBlock = 4 * 4096 ** 2 + 3 * 4096 * 11008;

test.each([
  ['alexnet', 'AlexNet(Classifier: 0)', alexNet],
  ['alexnet', 'AlexNet', alexNet + 4096 * (9216 + 4096 + 1000)],
  ['vgg16', 'VGG16(Classifier: 0)', vgg],
  ['vgg16', 'VGG16', vgg + 4096 * (25088 + 4096 + 1000)],
  ['bert', 'BERT', 12 * (12 * 128 * 768 ** 2 + 2 * 128 ** 2 * 768)],
  ['llama-7b', 'LLaMA7B(Weights: nm(2, 4))', 32 * (llamaBlock + 2 * 2048 * 4096)],
  ['llama-7b', 'LLaMA7B(Tokens: 512, Context: 512, Blocks: 1)', 512 * (llamaBlock + 2 * 512 * 4096)],
  ['llama-7b', 'LLaMA7B(Context: 1, Head: 1)', 32 * (llamaBlock + 2 * 4096) + 32000 * 4096],
])('%s: %s has the products worked out by hand', async (file, use, macs) => {
  expect(sum(await layersOf(file, use))).toBe(macs);
});

test('MobileNet v1 has 569 million products and 4.2 million weights, as published', async () => {
  const layers = await layersOf('mobilenet-v1', 'MobileNetV1');
  expect([Math.round(sum(layers) / 1e6), Math.round(sum(layers, weightsOf) / 1e5)]).toEqual([569, 42]);
  expect(sum(layers, () => 1)).toBe(28);
});

test('VGG-16 has 13 convolutions, and 138 million weights in all', async () => {
  expect(await layersOf('vgg16', 'VGG16(Classifier: 0)')).toHaveLength(13);
  expect(Math.round(sum(await layersOf('vgg16', 'VGG16'), weightsOf) / 1e6)).toBe(138);
});

test.each([
  ['alexnet', 'AlexNet', ''],
  ['vgg16', 'VGG16', ''],
  ['resnet18', 'ResNet18', ''],
  ['resnet50', 'ResNet50', ''],
  ['mobilenet-v1', 'MobileNetV1', ', DepthwiseWeights: uniform(1)'],
  ['mobilenet-v2', 'MobileNetV2', ', DepthwiseWeights: uniform(1)'],
])('%s takes 2:4 weights in every layer that has the channels', async (file, name, rest) => {
  const layers = await layersOf(file, `${name}(Weights: nm(2, 4, along: 1), FirstWeights: uniform(1)${rest})`);
  for (const { mapping } of layers.slice(1).filter(({ mapping }) => mapping.name === 'A')) {
    expect(mapping.workload.tensors[0].data).toMatchObject({ generator: { name: 'nm' } });
  }
});

describeShared('against ONNX models', 'data/manifest.json', () => {
  type Model = { total_macs: number; layers: Record<'a' | 'b' | 'out', number[]>[] };

  test.each([
    ['resnet18', 'ResNet18', 'zigzag_resnet18'],
    ['resnet50', 'ResNet50', 'light_resnet50'],
    ['mobilenet-v2', 'MobileNetV2', 'zigzag_mobilenetv2'],
  ])('%s has the same products, and tensors of the same sizes in each layer', async (file, name, onnx) => {
    const model = readManifest().files[`networks/shape_only/${onnx}.onnx`] as unknown as Model;
    const layers = await layersOf(file, name);
    expect(sum(layers)).toBe(model.total_macs);
    const sizes = layers.flatMap(({ mapping, repeats }) =>
      Array<string>(repeats).fill(mapping.workload.tensors.map(({ shape }) => product(shape)).join()),
    );
    expect(sizes.sort()).toEqual(model.layers.map(({ a, b, out }) => [b, a, out].map(product).join()).sort());
  });
});
