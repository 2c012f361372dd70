import { expect, it } from 'vitest';
import { lacunaJson } from '../server/cli/lacuna.js';
import { scratchFolder } from '../server/interop/fixtures.js';
import { describeShared, readManifest, sharedPath, type LayerPair } from '../support/shared-data.js';

const { folder, write } = scratchFolder();

describeShared('the layers of ResNet-8', 'data', () => {
  const { files, resnet8_pairs } = readManifest();

  function tensor(name: string, file: string, layer: string) {
    const { shape } = files[file].arrays?.[layer] ?? files[file];
    const path = JSON.stringify(sharedPath('data', file).replaceAll('\\', '/'));
    const key = files[file].arrays ? `, key: "${layer}"` : '';
    return { shape, declaration: `tensor ${name}[${shape.join(', ')}]: fp32 = load(${path}${key})` };
  }

  function convolution(weights: number[], inputs: number[], { stride = 1, pads = [] }: LayerPair) {
    const [K, C, R, S] = weights;
    const [H, W] = inputs.slice(-2);
    const [top, left, bottom, right] = pads;
    const P = Math.floor((top + H + bottom - R) / stride) + 1;
    const Q = Math.floor((left + W + right - S) / stride) + 1;
    const batch = inputs.length === 4 ? '0, ' : '';
    return {
      indices: `k < ${K}, c < ${C}, p < ${P}, q < ${Q}, r < ${R}, s < ${S}`,
      output: `O[${K}, ${P}, ${Q}]`,
      compute: `O[k, p, q] += W[k, c, r, s] * I[${batch}c, ${stride} * p + r - ${top}, ${stride} * q + s - ${left}]`,
      inner: 'p, q, c, r, s',
    };
  }

  function fullyConnected([K, C]: number[]) {
    return { indices: `k < ${K}, c < ${C}`, output: `O[${K}]`, compute: 'O[k] += W[k, c] * I[0, c]', inner: 'c' };
  }

  it.each(Object.entries(resnet8_pairs))('give the MACs of the manifest: %s', (set, { weights, inputs, layers }) => {
    const texts = Object.entries(layers).map(([layer, facts]) => {
      const W = tensor('W', weights, layer);
      const I = tensor('I', inputs, layer);
      const nest = facts.pads ? convolution(W.shape, I.shape, facts) : fullyConnected(W.shape);
      return `
        workload Layer_${layer} {
          index ${nest.indices}
          ${W.declaration}
          ${I.declaration}
          tensor ${nest.output}: fp32
          compute ${nest.compute}
        }
        mapping ${layer}: Layer_${layer} on Chip {
          parallel k over pe { for ${nest.inner} { skip zero W, I run MAC } }
        }`;
    });
    const file = write(`${set}.lac`, `architecture Chip { array pe[16] { unit MAC } }${texts.join('')}`);
    const { errors, results } = lacunaJson(folder, 'run', file);
    expect(errors).toEqual([]);
    expect(results).toMatchObject(
      Object.entries(layers).map(([name, { dense_macs, effectual_macs }]) => ({
        name,
        products: { dense: dense_macs, effectual: effectual_macs, executed: effectual_macs },
      })),
    );
  });
});
