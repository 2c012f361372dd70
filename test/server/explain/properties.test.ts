import assert from 'node:assert/strict';
import { expect, test } from 'vitest';
import type { Block, Mapping } from '../../../language/model/design.js';
import { resultFields, type FieldTree } from '../../../language/registry/result-fields.js';
import { fieldLines } from '../../../server/explain/derive/fields.js';
import { tileShape } from '../../../server/explain/derive/geometry.js';
import { refetchingDigits, stationaryCuts } from '../../../server/explain/derive/loop-order.js';
import { memorySection } from '../../../server/explain/derive/memory.js';
import { shapeLines } from '../../../server/explain/derive/parts.js';
import { stepSections, stepsOf } from '../../../server/explain/derive/statements.js';
import { encodingAt, fullestNonZeros, wordsOfTensor } from '../../../server/explain/derive/tile.js';
import { mappingSections } from '../../../server/explain/derive/totals.js';
import { trafficAt } from '../../../server/explain/derive/words.js';
import { equationText, holds } from '../../../server/explain/equation.js';
import type { Costed, Line } from '../../../server/explain/explanation.js';
import { fieldMeaning } from '../../../server/explain/meanings.js';
import { sentencesOf } from '../../../server/explain/render.js';
import { simulate, summarize } from '../../../server/simulator/index.js';
import { Nest, type KeptTile } from '../../../server/simulator/nest.js';
import { piecesOf, setOf, tileOf } from '../../../server/simulator/reference/tiles.js';
import { product, type Tensor } from '../../../server/simulator/tensors/tensor.js';
import { forRandomNests, runs } from '../simulator/for-random-nests.js';

function pathsOf(tree: FieldTree): string[][] {
  if (typeof tree === 'string') return [[]];
  return [...tree].flatMap(([name, branch]) => pathsOf(branch).map((path) => [name, ...path]));
}

function allLines(costed: Costed): Line[] {
  const { mapping, result } = costed;
  const sections = [
    ...mappingSections(costed),
    ...stepsOf(mapping).flatMap((step) => stepSections(costed, step)),
    ...mapping.architecture.memories.map((_, memory) => memorySection(costed, memory)),
  ];
  const fields = resultFields(
    Object.keys(result.memories),
    Object.keys(result.memories.DRAM.tensors),
    Object.keys(result.uses),
  );
  return [
    ...sections.flatMap(({ lines }) => lines),
    ...mapping.workload.tensors.flatMap((_, tensor) => shapeLines(mapping, tensor)),
    ...pathsOf(fields).flatMap((path) => fieldLines(costed, path)),
  ];
}

/** Works out one side as a reader would: from the printed numbers and signs alone. */
function calculate(side: string): number {
  const tokens = side.match(/\d(?:[\d.]|,(?=\d))*%?|\b(?:ceil|max)\(|[()+−×,]| \/ /g)!;
  const signs: Record<string, string> = { '−': '-', '×': '*', 'ceil(': 'Math.ceil(', 'max(': 'Math.max(' };
  const script = tokens.map((token) => signs[token] ?? token.replace(/,(?=\d)/g, '').replace('%', 'e-2'));
  return new Function(`return ${script.join(' ')}`)() as number;
}

function isTrueAsPrinted(text: string) {
  const [left, sign, right] = text.split(/ ([=≈≤]) /);
  const [figure, derived] = [calculate(left), calculate(right)];
  const tolerance = sign === '≈' ? 2e-3 : 1e-13;
  return sign === '≤' ? figure < derived : Math.abs(figure - derived) <= tolerance * figure;
}

/** Few random nests are regular enough for the exact rules, so some lose their tests and their run-time policies. */
function makeRegular(block: Block) {
  block.statements = block.statements.filter(({ kind }) => kind === 'keep');
  if (block.end.kind === 'run') return;
  if (block.end.kind === 'parallel' && !['cyclic', 'pack'].includes(block.end.policy.name)) {
    block.end.policy = { name: 'blocks', args: {} };
  }
  makeRegular(block.end.body);
}

function cost(mapping: Mapping, tensors: Tensor[]): Costed {
  // The tensors are drawn apart from the text, which must at least say that the output has zeros.
  if (tensors[0].mask.nonZeros < tensors[0].mask.size) mapping.workload.tensors[0].data = { kind: 'file', path: '' };
  mapping.architecture.clockHz = 7e8;
  mapping.architecture.units.forEach((unit, place) => {
    Object.assign(unit, { energyPj: 0.3 + place, staticPjPerCycle: 0.01, areaMm2: 0.002 });
  });
  mapping.architecture.memories.forEach((memory, place) => {
    Object.assign(memory, { readPjPerBit: 0.1 * place, writePjPerBit: 1 / (place + 1) });
  });
  return { mapping, result: summarize(mapping, simulate(mapping, tensors)) };
}

/** Returns the kinds of claim that there were. */
function checkAgainstReference(costed: Costed, tensors: Tensor[], keep: KeptTile) {
  const nest = Nest.of(costed.mapping);
  const indices = nest.indicesOf(keep.tensor);
  const whole = nest.sizes.map((size) => [...Array(size).keys()]);
  const setAt = (ranges: number[][]) => setOf(tensors[keep.tensor], tileOf(nest, keep.tensor, ranges));
  const cuts = nest.levels.slice(0, keep.depth).flatMap((level) => level.cuts);
  const selecting = cuts.filter(({ index }) => indices.includes(index));
  const tiles = piecesOf(whole, selecting).map(setAt);
  const ranks = tileShape(nest, keep.tensor, keep.depth);
  if (ranks) assert.equal(product(ranks.map(({ most }) => most)), Math.max(...tiles.map(({ size }) => size)));
  const nonZeros = fullestNonZeros(costed, keep);
  assert.ok(nonZeros === undefined || tiles.some((tile) => tile.nonZeros === nonZeros));

  const words = setAt(whole)[encodingAt(nest, keep).compressed ? 'nonZeros' : 'size'];
  assert.equal(wordsOfTensor(costed, keep) ?? words, words);
  const digits = keep === nest.keepsOf(keep.tensor)[0] ? undefined : refetchingDigits(nest, keep);
  const entered = trafficAt(costed, keep)[nest.isOutput(keep.tensor) ? 'drains' : 'fills'];
  if (digits) assert.equal(entered, words * product(digits.map(({ pieces }) => pieces)));
  // A loop through which the tile is said to stay is never one that brings it again.
  const again = digits?.filter(({ isSpatial }) => !isSpatial) ?? [];
  const stationary = stationaryCuts(nest, keep);
  assert.ok(!again.some((a) => stationary.some((b) => a.level === b.level && a.index === b.index)));
  return {
    halo: ranks?.some(({ reach, lengths }) => reach < product(lengths)),
    padding: ranks?.some(({ reach, most }) => most < reach),
    nonZeros: nonZeros !== undefined,
    refetched: again.length > 0,
    copied: digits?.some(({ isSpatial }) => isSpatial),
    stationary: digits && stationary.length > 0,
  };
}

test('every equation holds, and what is said of tiles and tensors is what the reference finds', async () => {
  const seen = new Set<string>();
  let drawn = 0;
  await forRandomNests(runs / 6, (mapping, { tensors }) => {
    if (drawn++ % 2) makeRegular(mapping.body);
    const costed = cost(mapping, tensors);
    // These are the lines before any is withheld, so a wrong rule cannot hide behind that.
    const lines = allLines(costed);
    const equations = lines.flat().filter((part) => typeof part !== 'string');
    assert.deepEqual(equations.filter((equation) => !holds(equation)).map(equationText), []);
    for (const keep of Nest.of(mapping).keeps) {
      for (const [kind, isClaimed] of Object.entries(checkAgainstReference(costed, tensors, keep))) {
        if (isClaimed) seen.add(kind);
      }
    }
    // Printing is the slow part.
    if (drawn % 9 !== 0) return;
    expect([...new Set(equations.map(equationText))].filter((text) => !isTrueAsPrinted(text))).toEqual([]);
    expect(sentencesOf(lines).join('\n')).not.toMatch(/NaN|undefined|∞|they can drift|\.\d+ (non-zero|word|element)/);
  });
  expect([...seen].sort()).toEqual(['copied', 'halo', 'nonZeros', 'padding', 'refetched', 'stationary']);
});

test('every field that an expectation can read has a meaning', () => {
  const paths = pathsOf(resultFields(['Buffer'], ['W'], ['MAC']));
  expect(paths.filter((path) => fieldMeaning(path).length !== 1)).toEqual([]);
});
