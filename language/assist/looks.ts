import type { Kind } from './sketch.js';

/** How each kind of name is shown. The colours are standard semantic token types, which every theme knows. */
export const looks = {
  workload: { icon: 'Class', colour: 'class' },
  architecture: { icon: 'Class', colour: 'class' },
  network: { icon: 'Class', colour: 'class' },
  mapping: { icon: 'Method', colour: 'method' },
  cost: { icon: 'Method', colour: 'method' },
  sweep: { icon: 'Method', colour: 'method' },
  figure: { icon: 'Field', colour: 'property' },
  layer: { icon: 'Field', colour: 'property' },
  parameter: { icon: 'Constant', colour: 'parameter' },
  format: { icon: 'Function', colour: 'function' },
  function: { icon: 'Function', colour: 'function' },
  constant: { icon: 'Constant', colour: 'parameter' },
  variable: { icon: 'Variable', colour: 'variable' },
  stage: { icon: 'Event', colour: 'method' },
  index: { icon: 'Variable', colour: 'variable' },
  tensor: { icon: 'Struct', colour: 'struct' },
  axis: { icon: 'EnumMember', colour: 'enumMember' },
  memory: { icon: 'Interface', colour: 'interface' },
  unit: { icon: 'Interface', colour: 'interface' },
} as const satisfies Record<Kind, { icon: string; colour: string }>;
