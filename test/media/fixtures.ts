import { slotClasses, type Result, type ScheduleWindow } from '../../language/model/result.js';
import type { DocumentCosts, MappingCosts, ScheduleParams } from '../../server/lsp/protocol.js';

export const uri = 'file:///a.lac';

/** A run in which every PE works for the first three quarters and then waits. */
export function costed(name: string, cycles = 100, pes = 4): MappingCosts {
  const slots = Object.fromEntries(slotClasses.map((slotClass) => [slotClass, 0]));
  const result = {
    name,
    cycles,
    utilization: 0.75,
    energy_pj: 0,
    slots: { ...slots, effectual: 0.75 * cycles * pes, imbalance: 0.25 * cycles * pes },
    loops: [{ kind: 'parallel', pes }],
  } as Result;
  return { name, status: 'costed', result };
}

export function windowOf({ from, to, bins }: ScheduleParams, cycles = 100, pes = 4, axis = 'pe'): ScheduleWindow {
  const binCycles = Math.ceil((to - from) / bins);
  const slots = [];
  for (let start = from; start < to; start += binCycles) {
    const length = Math.min(binCycles, to - start);
    const busy = Math.max(0, Math.min(length, 0.75 * cycles - start));
    slots.push(busy, 0, 0, 0, length - busy, 0, 0, 0);
  }
  const rows = Array.from({ length: pes }, (_, pe) => ({ label: `${axis} ${pe}`, slots }));
  return { from, to, binCycles, rows, unitsPerRow: 1 };
}

export function costs(revision: number, ...mappings: MappingCosts[]): { type: 'costs'; costs: DocumentCosts } {
  return { type: 'costs', costs: { uri, revision, mappings } };
}
