import type { Action, Level, Machine, Problem, Rank, Sparsity, TestKind } from '../spec.js';
import { excerpt, keyword, lookUp, refuse, type Node, type Notes } from '../yaml/node.js';
import type { Scope } from '../yaml/scope.js';
import type { Inline } from './components.js';

const MOST_RANKS = 32;
const MOST_ACTIONS = 256;
const WIDEST_METADATA = 32;
const formats: Rank['format'][] = ['UOP', 'CP', 'RLE', 'B', 'UB', 'U'];

const kinds = new Map<string, TestKind>([
  ['gating', 'gate'],
  ['gate_on_zero_operand', 'gate'],
  ['skipping', 'skip'],
  ['skip_on_not_aligned_operands', 'skip'],
  ['skipping_spatial', 'skip'],
  ['spatial_skipping', 'skip'],
]);

export class SparsityReader {
  readonly sparsity: Sparsity = { representations: [], actions: [], compute: {} };

  constructor(
    private readonly problem: Problem,
    private readonly machine: Machine,
    private readonly variables: Scope,
    private readonly notes: Notes,
  ) {}

  addSection(section: Node): void {
    const targets = section.isMap ? section.get('targets') : section;
    for (const node of targets?.items ?? []) this.add({ target: node.need('name', 'target').text, node });
    if (!section.isMap) return;
    section.get('version');
    this.notes.unread(section);
  }

  add({ target, node }: Inline): void {
    const { levels, compute } = this.machine;
    const part = lookUp([...levels, compute], target, 'level', node);
    if ('wordBits' in part) {
      const representation = node.get('representation_format', 'compression');
      for (const each of representation?.get('data_spaces')?.items ?? []) this.addRepresentation(each, part);
      if (representation) this.notes.unread(representation);
      for (const each of node.get('action_optimization')?.items ?? []) this.addAction(each, part);
    } else {
      for (const each of node.get('compute_optimization')?.items ?? []) {
        const type = each.get('type');
        if (type) this.sparsity.compute[kindOf(type)] = type;
        if (each.get('zero_gating')?.isTrue) this.sparsity.compute.gate = each;
        this.notes.unread(each);
      }
    }
    this.notes.unread(node);
  }

  private addRepresentation(place: Node, level: Level): void {
    const dataSpace = lookUp(this.problem.dataSpaces, place.need('name').text, 'data space', place);
    const { items } = place.need('ranks');
    if (items.length < 1 || items.length > MOST_RANKS) refuse(place, `A format needs from 1 to ${MOST_RANKS} ranks.`);
    const { representations } = this.sparsity;
    if (representations.some((other) => other.level === level && other.dataSpace === dataSpace)) {
      refuse(place, `${excerpt(dataSpace.name)} already has a format in ${excerpt(level.name)}.`);
    }
    const isInnerFirst = keyword(place.get('rank_application_order')?.text ?? '') === 'inner_to_outer';
    representations.push({
      level,
      dataSpace,
      ranks: items.map((rank) => this.rankOf(rank, level)),
      isInnerFirst,
      place,
    });
    this.notes.unread(place);
  }

  private rankOf(node: Node, level: Level): Rank {
    const written = node.need('format');
    const format =
      formats.find((each) => each === written.text.toUpperCase()) ?? written.mistyped(`one of ${formats.join(', ')}`);
    const [metadataBits, payloadBits] = [node.get('metadata_word_bits'), node.get('payload_word_bits')].map((bits) =>
      bits ? this.variables.whole(bits, 0) : level.metadataWordBits,
    );
    if (Math.max(metadataBits, payloadBits) > WIDEST_METADATA) {
      refuse(node, `A word of metadata may have at most ${WIDEST_METADATA} bits.`);
    }
    const flattened = (node.get('flattened_rankids')?.items ?? []).map((group) =>
      group.items.map((name) => lookUp(this.problem.dimensions, name.text, 'dimension', name)),
    );
    this.notes.unread(node);
    return { format, metadataBits, payloadBits, flattened };
  }

  private addAction(node: Node, level: Level): void {
    const type = node.need('type');
    if (keyword(type.text).includes('spatial')) {
      this.notes.add(
        type,
        "Spatial skipping becomes a plain skip. Add 'balance pack' to the parallel to refill its PEs.",
      );
    }
    const [place = node, ...others] = node.get('options')?.items ?? [];
    for (const other of others) this.notes.add(other, 'Only the first of the options is imported.');
    const dataSpaceOf = (name: Node): Action['target'] =>
      lookUp(this.problem.dataSpaces, name.text, 'data space', name);
    const conditions = [...new Set(place.need('condition_on').items.map(dataSpaceOf))];
    const action = { kind: kindOf(type), level, target: dataSpaceOf(place.need('target')), conditions, place };
    if (this.sparsity.actions.push(action) > MOST_ACTIONS)
      refuse(place, `There are over ${MOST_ACTIONS} optimizations.`);
    this.notes.unread(place);
    this.notes.unread(node);
  }
}

function kindOf(type: Node): TestKind {
  return kinds.get(keyword(type.text)) ?? type.mistyped('gating or skipping');
}
