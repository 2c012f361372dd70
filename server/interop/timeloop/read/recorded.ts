import type { Machine, Problem } from '../spec.js';
import { lookUp, type Node, type Notes } from '../yaml/node.js';
import { Scope } from '../yaml/scope.js';

export const recordedGenerators = ['uniform', 'exactly', 'nm'];

/** Takes in the `lacuna` section, where an export keeps what Timeloop has no words for. */
export function readRecorded(section: Node, { dataSpaces }: Problem, machine: Machine, notes: Notes): void {
  const scope = new Scope();
  const optional = (map: Node, key: string): number | undefined => {
    const node = map.get(key);
    return node && scope.number(node);
  };
  for (const { key, value, place } of section.get('word_bits')?.entries ?? []) {
    const { wordBitsOf } = lookUp(machine.levels, key, 'level', place);
    for (const width of value.entries) {
      wordBitsOf.set(lookUp(dataSpaces, width.key, 'data space', width.place), scope.whole(width.value));
    }
  }
  for (const { key, value, place } of section.get('draws')?.entries ?? []) {
    const { density } = lookUp(dataSpaces, key, 'data space', place);
    const generator = value.need('generator');
    if (!recordedGenerators.includes(generator.text)) generator.mistyped(`one of ${recordedGenerators.join(', ')}`);
    const [seed = 0, block, along] = ['seed', 'block', 'along'].map((name) => optional(value, name));
    if (density) density.draw = { generator: generator.text, seed, block, along };
  }
  notes.unread(section);
}
