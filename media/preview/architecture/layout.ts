import type { ElkExtendedEdge, ElkNode, ElkPoint } from 'elkjs/lib/elk-api.js';
import { layoutEngine } from './layout-engine.js';
import type { Part, Wire } from './parts.js';

export interface Size {
  width: number;
  height: number;
}

export interface Rectangle extends Size, ElkPoint {}

/** All in the coordinates of the whole diagram. */
export interface Layout extends Size {
  boxes: Map<string, Rectangle>;
  /** In the order of the wires. */
  routes: { points: ElkPoint[]; label: Rectangle }[];
}

export interface Sizes {
  /** For an open array, the room that its caption needs. */
  ofPart(part: Part): Size;
  ofLabel(wire: Wire): Size;
}

const spacing = {
  'elk.spacing.nodeNode': '16',
  'elk.spacing.edgeEdge': '14',
  'elk.spacing.edgeNode': '14',
  'elk.layered.spacing.nodeNodeBetweenLayers': '20',
  'elk.layered.spacing.edgeNodeBetweenLayers': '18',
  'elk.layered.spacing.edgeEdgeBetweenLayers': '12',
  'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
};

/** Data flows downwards. Wires enter an array from above, so its caption is at the bottom. */
export function graphOf(parts: Part[], wires: Wire[], collapsed: ReadonlySet<string>, sizes: Sizes): ElkNode {
  function nodeOf(part: Part): ElkNode {
    const { width, height } = sizes.ofPart(part);
    if (part.kind !== 'array' || collapsed.has(part.id) || part.parts.length === 0) {
      return { id: part.id, width, height };
    }
    const layoutOptions = {
      ...spacing,
      'elk.padding': `[top=12,left=10,bottom=${height},right=10]`,
      'elk.nodeSize.constraints': 'MINIMUM_SIZE',
      // ELK turns the axes of a downward layout, but not those of this option.
      'elk.nodeSize.minimum': `(${height},${width})`,
    };
    return { id: part.id, layoutOptions, children: part.parts.map(nodeOf) };
  }
  const edges = wires.map((wire, at): ElkExtendedEdge => {
    const label = {
      text: wire.link.tensor,
      ...sizes.ofLabel(wire),
      layoutOptions: { 'elk.edgeLabels.inline': 'true' },
    };
    return { id: `wire:${at}`, sources: [wire.from], targets: [wire.to], labels: [label] };
  });
  const layoutOptions = {
    ...spacing,
    'elk.algorithm': 'layered',
    'elk.direction': 'DOWN',
    'elk.hierarchyHandling': 'INCLUDE_CHILDREN',
    'elk.padding': '[top=12,left=4,bottom=4,right=4]',
    'elk.json.shapeCoords': 'ROOT',
    'elk.json.edgeCoords': 'ROOT',
  };
  return { id: 'architecture', layoutOptions, children: parts.map(nodeOf), edges };
}

export async function layOut(graph: ElkNode): Promise<Layout> {
  const laid = await (await layoutEngine()).layout(graph);
  const boxes = new Map<string, Rectangle>();
  const collect = (node: ElkNode): void => {
    boxes.set(node.id, rectangleOf(node));
    node.children?.forEach(collect);
  };
  laid.children?.forEach(collect);
  const routes = (laid.edges ?? []).map(({ sections = [], labels = [] }) => ({
    points: sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [startPoint, ...bendPoints, endPoint]),
    label: rectangleOf(labels[0]),
  }));
  return { ...rectangleOf(laid), boxes, routes };
}

function rectangleOf({ x = 0, y = 0, width = 0, height = 0 }: Partial<Rectangle>): Rectangle {
  return { x, y, width, height };
}
