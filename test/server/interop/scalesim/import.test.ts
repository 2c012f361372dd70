import fc from 'fast-check';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Mapping } from '../../../../language/model/design.js';
import { ImportError } from '../../../../server/interop/import/importer.js';
import { importScaleSim } from '../../../../server/interop/scalesim/import-scalesim.js';
import { makeTensor, simulate, summarize } from '../../../../server/simulator/index.js';
import { lower } from '../../../language/check.js';
import { scratchFolder } from '../../../support/scratch-folder.js';
import { describeShared, sharedPath } from '../../../support/shared-data.js';

const configOf = (dataflow: string, rows: unknown, columns: unknown, more = '') =>
  `[architecture_presets]\nArrayHeight: ${rows}\nArrayWidth = ${columns}\nDataflow : ${dataflow}\n${more}`;

async function imported(config: string | Uint8Array, topology: string | Uint8Array) {
  const folder = scratchFolder();
  const inputs = [join(folder, 'a.cfg'), join(folder, 'net.csv')];
  writeFileSync(inputs[0], config);
  writeFileSync(inputs[1], topology);
  return importScaleSim({ inputs, output: join(folder, 'out.lac') });
}

async function layersOf(...files: Parameters<typeof imported>) {
  const { networks } = await lower((await imported(...files)).text);
  return networks[0].layers.map(({ name, repeats, mapping }) => {
    const tensors = mapping.workload.tensors.map((tensor) => makeTensor(tensor, () => expect.fail()));
    const sizes = mapping.workload.indices.map(({ size }) => size);
    return { name, repeats, sizes, result: () => summarize(mapping, simulate(mapping as Mapping, tensors)) };
  });
}

const os = configOf('os', 4, 4);
const gemm = 'Layer,M,N,K,\nfirst,4,6,10,\n';

describe('SCALE-Sim files', () => {
  it.each([
    ['as written', gemm],
    ['without a last comma or line end', 'Layer,M,N,K\nfirst,4,6,10'],
    ['with a title, blank rows and CRLF', 'My net, 2 layers\r\n\r\nLAYER,m,n,k\r\n,,,\r\n first , 4 ,6,10,\r\n'],
    ['with semicolons and decimal commas', 'Layer;M;N;K\n"first";4,0;6,0;10,0\n'],
    ['as UTF-16 with tabs', Buffer.from('\ufeffLayer\tM\tN\tK\r\nfirst\t4\t6\t10\r\n', 'utf16le')],
    ['with a line break in a name, and an exponent', 'Layer,M,N,K\n"first\n",4,6,1.00E+01'],
    ['in a fence, with a total', '```csv\nLayer,M,N,K\nfirst,4,6,10\nTotal,4,6,10\n```'],
    ['without a header', 'first,4,6,10,\n'],
  ])('give two tiles of 10 + 6 cycles %s', async (_, topology) => {
    const [layer, ...others] = await layersOf(os, topology);
    expect([layer.name, layer.result().cycles, others]).toEqual(['first', 32, []]);
  });

  it('unroll convolutions, and make a layer of each channel of a depthwise one', async () => {
    const layers = await layersOf(os, 'name,h,w,r,s,c,k,stride\na,20,9,3,3,5,7,2,\nb_DP,4,4,3,3,5,2,1,');
    expect(layers).toMatchObject([
      { sizes: [10 * 4, 7, 45], repeats: 1 },
      { sizes: [4, 2, 9], repeats: 5 },
    ]);
  });

  it('shrink an N:M layer only if the config supports sparsity', async () => {
    const topology = 'Layer,M,N,K,Sparsity,\na,64,64,64,1:1,\nb,64,64,64,2:4,\nc,64,64,64,1:4,';
    const config = configOf('ws', 16, 16);
    const cycles = async (more: string) =>
      (await layersOf(config + more, topology)).map(({ result }) => result().cycles);
    // SCALE-Sim 3.0.0 reports 1,759, 879 and 439.
    expect(await cycles('SparsitySupport: true')).toEqual([1760, 880, 440]);
    expect(await cycles('')).toEqual([1760, 1760, 1760]);
    expect((await imported(config, topology)).notes).toMatchObject([
      { line: 3, message: expect.stringMatching(/N:M/) },
    ]);
  });

  it('say what is defaulted or left out', async () => {
    const { notes } = await imported('ArrayHeight: 8\nInterfaceBandwidth: USER', 'L,M,K,N\na,1,2,3');
    expect(notes.map(({ line, message }) => `${line} ${message}`)).toEqual([
      'undefined ArrayWidth is not set, so it is taken to be 32.',
      'undefined Dataflow is not set, so it is taken to be ws.',
      '2 Stalls for bandwidth are left out, so the cycles are those of CALC mode.',
      '1 The header has N elsewhere, but SCALE-Sim reads by position: name, M, N, K. So does this import.',
    ]);
  });

  it('keep names from becoming syntax', async () => {
    const layers = await layersOf(
      `${os}run_name = } import "x`,
      'L,M,N,K\n"a} //",1,1,1\nmapping,1,1,1\n3é,1,1,1\na,1,1,1',
    );
    expect(layers.map(({ name }) => name)).toEqual(['a', 'mapping_2', '_3e', 'a_2']);
  });

  it.each([
    [configOf('rs', 4, 4), gemm, 4, 'Dataflow must be os, ws or is, but is "rs".'],
    [os, `${gemm}b,1.024,1,1`, 3, 'The M of "b" must be a positive whole number, but is "1.024".'],
    [os, 'L,M,N,K\nb,x,1,1', 2, 'The M of "b" must be a positive whole number, but is "x".'],
    [os, 'L,IFMAP Height\nb,8,8,3,3,1,1', 2, 'The stride of "b" is missing.'],
    [os, 'L,IFMAP Height\nb,2,8,3,3,1,1,1', 2, 'The filter of "b" is larger than its IFMAP.'],
    [os, 'M,N,K,L\n1,2,3,b', 1, 'The header has M elsewhere, but SCALE-Sim reads by position: name, M, N, K.'],
    [gemm, os, undefined, 'It sets none of ArrayHeight, ArrayWidth and Dataflow. The config comes first.'],
  ])('are refused with the place and the cause (%#)', (config, topology, line, message) =>
    expect(imported(config, topology)).rejects.toMatchObject({ line, message }),
  );

  it('give a sound design or a refusal, however they are cut and changed', () => {
    const edit = fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom('', ',', '"', '\n', ':', '0', '-', '\0', ' }', '9'));
    const changed = (text: string, [at, length, put]: [number, number, string]) =>
      text.slice(0, at % text.length) + put + text.slice((at % text.length) + length);
    const property = fc.asyncProperty(edit, edit, async (first, second) => {
      const topology = changed('L,H,W,R,S,C,K,Stride\na,8,8,3,3,2,4,1,2:4,\nDP,6,6,1,1,2,2,2,', second);
      await layersOf(changed(`${os}SparsitySupport: true`, first), topology).catch((error: unknown) =>
        expect(error).toBeInstanceOf(ImportError),
      );
    });
    return fc.assert(property, { seed: 9, numRuns: 200 });
  });
});

describeShared("SCALE-Sim's own runs", 'reference/scalesim', () => {
  it('give its cycles plus one, and its reads', async () => {
    const [header, ...lines] = readFileSync(sharedPath('reference/scalesim/cycles.csv'), 'utf8').trim().split(/\r?\n/);
    for (const line of lines) {
      const cells = line.split(',');
      const row = Object.fromEntries(header.split(',').map((name, column) => [name, cells[column]]));
      const sizes = row.kind === 'conv' ? cells.slice(2, 9) : cells.slice(9, 12);
      const [layer] = await layersOf(configOf(row.dataflow, row.rows, row.cols), `Layer\nonly,${sizes},`);
      const { cycles, memories } = layer.result();
      const reads = [memories.IfmapSram.tensors.Ifmap.reads, memories.FilterSram.tensors.Filter.reads];
      expect([cycles - 1, ...reads], line).toEqual(
        [row.compute_cycles, row.ifmap_sram_reads, row.filter_sram_reads].map(Number),
      );
    }
  });

  it('have topologies that all import', async () => {
    const topologies = sharedPath('reference/scalesim/topologies');
    const counts: Record<string, number> = {};
    for (const name of readdirSync(topologies).filter((file) => file.endsWith('.csv'))) {
      counts[name] = (await layersOf(os, readFileSync(join(topologies, name)))).length;
    }
    expect(counts).toEqual({
      'alexnet.csv': 5,
      'mobilenet.csv': 27,
      'Resnet50.csv': 54,
      'gpt2.csv': 6,
      'sparse_gemm.csv': 2,
    });
  });
});
