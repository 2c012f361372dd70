import type { Mesh, Named } from '../spec.js';
import { excerpt, keyword, refuse, type Node, type Notes } from '../yaml/node.js';
import { Scope } from '../yaml/scope.js';

/** A storage level or the compute unit, before its attributes are read. */
export interface Component extends Named {
  kind: 'storage' | 'dummy' | 'compute';
  attributes: Scope;
  /** In the whole design. */
  instances: number;
  /** In version 0.4, where no attribute gives it. */
  mesh?: Mesh;
  arrayName: string;
  meshOf?: string;
  peers?: number;
}

/** What version 0.4 writes inside a node, and the others in sections of their own. */
export interface Inline {
  target: string;
  node: Node;
}

export interface Components {
  name: string;
  /** Outermost first. */
  list: Component[];
  constraints: Inline[];
  optimizations: Inline[];
  /** The attributes of containers. */
  shared: Node[];
  isNodeForm: boolean;
}

const MOST_NODES = 64;

export function readComponents(section: Node, variables: Scope, notes: Notes): Components {
  const reader = new ComponentReader(variables, notes);
  const nodes = section.get('nodes');
  section.get('version');
  if (nodes) reader.readNodes(nodes, variables);
  else if (section.get('arithmetic')) reader.readFlat(section);
  else if (section.get('subtree', 'local')) reader.readTree(section, variables, 1);
  else refuse(section, "The architecture has neither 'subtree' nor 'nodes'.");
  notes.unread(section);
  const { name = 'Accelerator', list, constraints, optimizations, shared } = reader;
  return { name, list, constraints, optimizations, shared, isNodeForm: nodes !== undefined };
}

/** `PE[0..15]` is 16 of `PE`. */
export function splitName(text: string): { name: string; range?: [string, string] } {
  const open = text.indexOf('[');
  const range = open > 0 && text.endsWith(']') ? text.slice(open + 1, -1).split('..') : [];
  return range.length === 2 ? { name: text.slice(0, open).trim(), range: [range[0], range[1]] } : { name: text };
}

class ComponentReader {
  name?: string;
  readonly list: Component[] = [];
  readonly constraints: Inline[] = [];
  readonly optimizations: Inline[] = [];
  readonly shared: Node[] = [];
  private mesh: Mesh = { x: 1, y: 1 };
  /** The array that has begun since the last component. */
  private arrayName?: string;
  private nodes = 0;

  constructor(
    private readonly variables: Scope,
    private readonly notes: Notes,
  ) {}

  /** The oldest form lists its levels from the inside, and has no classes. */
  readFlat(section: Node): void {
    const add = (place: Node, kind: Component['kind'], fallback: string): void => {
      this.count(place);
      const name = place.get('name')?.text ?? fallback;
      const attributes = new Scope(place.get('attributes') ?? place, this.variables);
      this.list.unshift({ name, place, kind, attributes, instances: 1, arrayName: name });
    };
    add(section.need('arithmetic'), 'compute', 'MAC');
    section.need('storage').items.forEach((level, position) => add(level, 'storage', `Level${position}`));
  }

  readTree(tree: Node, outer: Scope, instances: number): void {
    const scope = this.sharedScope(tree, outer);
    for (const node of tree.get('local')?.items ?? []) {
      const { name, copies } = this.nameOf(node, scope);
      if (copies > 1) this.arrayName ??= name;
      this.addComponent(node, name, scope, { instances: instances * copies });
      this.notes.unread(node);
    }
    const [branch, ...others] = tree.get('subtree')?.items ?? [];
    if (others.length > 0) refuse(others[0], 'A second subtree has no equivalent: the levels must form one chain.');
    if (!branch) return;
    const { name, copies } = this.nameOf(branch, scope);
    this.name ??= name;
    if (copies > 1) this.arrayName = name;
    this.readTree(branch, scope, instances * copies);
    this.notes.unread(branch);
  }

  /** A container holds all that follows it. */
  readNodes(nodes: Node, outer: Scope, peers?: number): void {
    let scope = outer;
    for (const node of nodes.items) {
      this.count(node);
      const tag = keyword(node.tag ?? '');
      if (tag === '!nothing' || node.isEmpty) continue;
      const branch = node.isList ? node : node.get('nodes');
      if (branch) {
        if (tag === '!pipelined') this.notes.add(node, '!Pipelined has no equivalent, and is read as !Hierarchical.');
        this.readNodes(branch, scope, tag === '!parallel' ? this.nodes : undefined);
      } else if (node.get('enabled')?.isTrue === false) {
        continue;
      } else {
        scope = this.readLeaf(node, scope, peers);
      }
      if (node.isMap) this.notes.unread(node);
    }
  }

  private readLeaf(node: Node, scope: Scope, peers: number | undefined): Scope {
    const name = node.need('name').text;
    const isContainer = keyword(node.tag ?? '') === '!container' || !node.get('class');
    const inner = isContainer ? this.sharedScope(node, scope) : scope;
    const spatial = node.get('spatial');
    if (spatial) this.addMesh(spatial, name, inner);
    if (isContainer) this.name ??= name;
    else this.addComponent(node, name, scope, { instances: this.mesh.x * this.mesh.y, mesh: this.mesh, peers });
    const constraints = node.get('constraints');
    const optimizations = node.get('sparse_optimizations');
    if (constraints) this.constraints.push({ target: name, node: constraints });
    if (optimizations) this.optimizations.push({ target: name, node: optimizations });
    return inner;
  }

  /** timeloopfe gives each mesh a level of its own, under the name that the mapper's output then uses. */
  private addMesh(spatial: Node, meshOf: string, scope: Scope): void {
    const [x, y] = [spatial.get('meshx'), spatial.get('meshy')].map((size) => (size ? scope.whole(size) : 1));
    this.notes.unread(spatial);
    const { mesh, arrayName = meshOf } = this;
    const name = `inter_${meshOf}_spatial`;
    const instances = mesh.x * mesh.y;
    this.list.push({
      name,
      place: spatial,
      kind: 'dummy',
      attributes: new Scope(),
      instances,
      mesh,
      arrayName,
      meshOf,
    });
    this.mesh = { x: mesh.x * x, y: mesh.y * y };
    this.arrayName = meshOf;
  }

  private addComponent(
    place: Node,
    name: string,
    outer: Scope,
    where: Pick<Component, 'instances' | 'mesh' | 'peers'>,
  ): void {
    const className = place.need('class').text;
    const kind = kindOf(className);
    const attributes = new Scope(place.get('attributes'), outer);
    // These tell Accelergy what to estimate.
    place.get('subclass', 'required_actions', 'enabled');
    if (!kind)
      return this.notes.add(
        place,
        `${excerpt(name)} of class ${excerpt(className)} is neither storage nor compute, and is left out.`,
      );
    this.list.push({ name, place, kind, attributes, arrayName: this.arrayName ?? name, ...where });
    this.arrayName = undefined;
  }

  private sharedScope(node: Node, outer: Scope): Scope {
    const attributes = node.get('attributes');
    if (attributes) this.shared.push(attributes);
    return new Scope(attributes, outer);
  }

  private nameOf(node: Node, scope: Scope): { name: string; copies: number } {
    this.count(node);
    const written = node.need('name');
    const { name, range } = splitName(written.text);
    const [first, last] = range?.map((end) => scope.whole(written.withText(end), 0)) ?? [0, 0];
    if (last < first) written.mistyped('a rising range, such as PE[0..15]');
    return { name, copies: last - first + 1 };
  }

  private count(node: Node): void {
    if (++this.nodes > MOST_NODES) refuse(node, `The architecture has more than ${MOST_NODES} nodes.`);
  }
}

/** Timeloop goes by a part of the class's name. */
function kindOf(className: string): Component['kind'] | undefined {
  if (keyword(className) === 'dummy_storage') return 'dummy';
  if (/dram|sram|regfile|smartbuffer|storage/i.test(className)) return 'storage';
  return /mac|compute/i.test(className) ? 'compute' : undefined;
}
