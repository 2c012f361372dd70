import { checkDuplicateNames } from '../checks/duplicate-names.js';
import * as ast from '../generated/ast.js';
import type { Architecture, Axis, Call, Memory, Unit, Upkeep } from '../model/design.js';
import { functions } from '../model/formula.js';
import { abandon, fail, keywordOf, sourceOf, textOf, type Problems } from '../problem.js';
import * as partSignatures from '../registry/parts.js';
import { positiveWhole } from '../registry/signature.js';
import { dimensions, sameDimension } from '../registry/units.js';
import { partsOf } from '../scoping/symbols.js';
import { argumentsFor } from './arguments.js';
import { evaluateQuantity } from './expression.js';
import { evaluateNumber, type NumberScope } from './number.js';
import type { Scope } from './scope.js';

export function lowerArchitecture(node: ast.Architecture, outer: Scope, problems: Problems): Architecture {
  const parts = partsOf(node);
  const axisNodes = parts.filter(ast.isPeArray).flatMap((array) => array.axes);
  const memoryNodes = parts.filter(ast.isMemory);
  const unitNodes = parts.filter(ast.isUnit);
  for (const named of [node.parameters, axisNodes, memoryNodes, unitNodes]) checkDuplicateNames(named, problems);

  const clocks = parts.filter(ast.isClock);
  const clockHz = problems.attempt(() => lowerClock(clocks, outer));
  const scope: NumberScope = { ...outer, clockHz: () => (clocks.length > 0 ? (clockHz ?? abandon()) : undefined) };
  const axesOf = (part: ast.Part): number[] => axesAround(part).map((axis) => axisNodes.indexOf(axis));
  const lowerAll = <Node, T>(nodes: Node[], lower: (node: Node) => T): T[] =>
    problems.attempt(() => problems.each(nodes, lower)) ?? [];

  const axes = lowerAll(axisNodes, (axis) => lowerAxis(axis, scope));
  const memories = lowerAll(memoryNodes, (memory) => lowerMemory(memory, axesOf(memory), scope));
  const units = lowerAll(unitNodes, (unit) => lowerUnit(unit, axesOf(unit), scope));
  if (problems.failed) abandon();

  for (const part of [...unitNodes, ...memoryNodes]) {
    const sizes = axesOf(part).map((axis) => axes[axis].size);
    if (Number.isSafeInteger(sizes.reduce((count, size) => count * size, 1))) continue;
    const message = `${part.name} has ${sizes.join(' x ')} instances, but counts must stay below 2^53.`;
    fail('limit', message, sourceOf(part, 'name'));
  }
  return { name: node.name, ...(clockHz && { clockHz }), axes, memories, units };
}

function axesAround({ $container: container }: ast.Part): ast.Axis[] {
  return ast.isPeArray(container) ? [...axesAround(container), ...container.axes] : [];
}

function lowerClock([clock, second]: ast.Clock[], scope: Scope): number | undefined {
  if (!clock) return undefined;
  if (second) fail('clock', `The clock is already set on line ${sourceOf(clock).line}.`, keywordOf(second));
  if (ast.isPeArray(clock.$container)) {
    fail('clock', 'The clock belongs to the whole architecture. Move it out of the array.', keywordOf(clock));
  }
  return evaluateNumber(clock.frequency, scope, 'The clock', { dimension: 'frequency', positive: true });
}

function lowerAxis(node: ast.Axis, scope: Scope): Axis {
  const size = evaluateNumber(node.size, scope, `The size of ${node.name}`, positiveWhole);
  return { name: node.name, size, joinsPrevious: (node.$containerIndex ?? 0) > 0, source: sourceOf(node) };
}

function argumentsOf(node: ast.Memory | ast.Unit, scope: NumberScope): Call['args'] {
  const signature = ast.isMemory(node) ? partSignatures.memory : partSignatures.unit;
  const site = { name: `A ${signature.name}`, args: node.args, source: sourceOf(node, 'name') };
  const operands = argumentsFor(site, signature);
  const args: Call['args'] = {};
  for (const [position, { name, type, default: fallback }] of signature.parameters.entries()) {
    const operand = operands[position];
    if (!operand || typeof type !== 'object') args[name] = fallback;
    else if (type.dimension === 'power') args[name] = energyPerCycle(operand, scope, `'${name}'`);
    else args[name] = evaluateNumber(operand, scope, `'${name}'`, type);
  }
  return args;
}

function energyPerCycle(node: ast.Expression, scope: NumberScope, subject: string): number {
  const isPerCycle = sameDimension(evaluateQuantity(node, scope).dimension, dimensions.energyPerCycle);
  const value = evaluateNumber(node, scope, subject, { dimension: isPerCycle ? 'energyPerCycle' : 'power', min: 0 });
  if (isPerCycle) return value;
  const clockHz = scope.clockHz?.();
  if (clockHz !== undefined) return value / clockHz;
  const advice = "Add a line such as 'clock 1 GHz', or give an energy per cycle, such as 2 pJ/cycle.";
  fail('clock', `${textOf(node)} is a power, but the architecture has no clock. ${advice}`, sourceOf(node));
}

function upkeepOf({ static_power: staticPjPerCycle, area: areaMm2 }: Call['args']): Upkeep {
  return { ...(staticPjPerCycle !== undefined && { staticPjPerCycle }), ...(areaMm2 !== undefined && { areaMm2 }) };
}

function lowerMemory(node: ast.Memory, axes: number[], scope: NumberScope): Memory {
  const args = argumentsOf(node, scope);
  return {
    name: node.name,
    axes,
    // A share such as `64 KiB / 12` is fine: the fraction of a bit holds nothing.
    ...(args.size && { sizeBits: functions.floor(args.size) }),
    ...(args.bandwidth && { bandwidth: args.bandwidth }),
    ...(args.read_bandwidth && { readBandwidth: args.read_bandwidth }),
    ...(args.write_bandwidth && { writeBandwidth: args.write_bandwidth }),
    readPjPerBit: args.read_energy ?? args.energy ?? 0,
    writePjPerBit: args.write_energy ?? args.energy ?? 0,
    ...upkeepOf(args),
    source: sourceOf(node),
  };
}

function lowerUnit(node: ast.Unit, axes: number[], scope: NumberScope): Unit {
  const args = argumentsOf(node, scope);
  return { name: node.name, axes, energyPj: args.energy ?? 0, ...upkeepOf(args), source: sourceOf(node) };
}
