import type { Kind } from './sketch.js';

/** How each kind of name is shown. The colours are standard semantic token types, which every theme knows. */
export const looks = {
  workload: { icon: 'Class', colour: 'class' },
  architecture: { icon: 'Class', colour: 'class' },
  network: { icon: 'Class', colour: 'class' },
  mapping: { icon: 'Method', colour: 'method' },
  cost: { icon: 'Method', colour: 'method' },
  layer: { icon: 'Field', colour: 'property' },
  parameter: { icon: 'Constant', colour: 'parameter' },
  index: { icon: 'Variable', colour: 'variable' },
  tensor: { icon: 'Struct', colour: 'struct' },
  axis: { icon: 'EnumMember', colour: 'enumMember' },
  memory: { icon: 'Interface', colour: 'interface' },
  unit: { icon: 'Interface', colour: 'interface' },
} as const satisfies Record<Kind, { icon: string; colour: string }>;
