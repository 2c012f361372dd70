import { formatList, formatSome } from '../../../../language/format.js';
import type { Compute, Level, Machine } from '../spec.js';
import { excerpt, keyword, type Node, type Notes } from '../yaml/node.js';
import { Scope } from '../yaml/scope.js';
import { splitName } from './components.js';

/** The actions that Timeloop looks for, in its order. */
const actionNames = {
  read: ['random_read', 'read'],
  write: ['random_fill', 'write', 'fill'],
  update: ['random_update', 'update'],
  compute: ['random_compute', 'mac_random', 'mac', 'compute'],
  leak: ['leak'],
};

/** Timeloop never charges these. */
const unusedActions = ['idle', 'mac_reused', 'mac_reuse'];

/** Takes in Accelergy's tables of energies and areas. */
export function readTables(energies: Node[], areas: Node[], machine: Machine, notes: Notes): void {
  const parts = [...machine.levels, machine.compute];
  const each = (sections: Node[], read: (table: Node, part: Level | Compute) => void): void => {
    for (const { path, table } of sections.flatMap(tablesOf)) {
      // A path is such as `system.PE[0..15].MAC[0..3]`.
      const name = splitName(path.split(/(?<!\.)\.(?!\.)/).at(-1) ?? '').name;
      const part =
        parts.find((each) => each.name === name) ?? parts.find((each) => keyword(each.name) === keyword(name));
      if (part) read(table, part);
      else notes.add(table, `The architecture has no ${excerpt(name)}, so its table is left out.`);
    }
  };
  each(energies, (table, part) => readEnergies(table, part, notes));
  each(areas, (table, part) => (part.areaUm2 = new Scope().number(table.need('area'))));

  const unpriced = parts.filter((part) =>
    'wordBits' in part ? !part.isDummy && part.words !== 0 && part.readPj === undefined : part.energyPj === undefined,
  );
  if (unpriced.length === 0) return;
  const names = formatList(unpriced.map(({ name }) => excerpt(name)));
  notes.add(
    unpriced[0].place,
    `No energy is given for ${names}, so it counts as 0. Import Accelergy's ERT file too, to get Timeloop's figures.`,
  );
}

/** Version 0.2 has maps where the later ones have lists. */
function tablesOf(section: Node): { path: string; table: Node }[] {
  const tables = section.need('tables');
  if (tables.isMap) return tables.entries.map(({ key, value }) => ({ path: key, table: value }));
  return tables.items.map((table) => ({ path: table.need('name').text, table }));
}

function readEnergies(table: Node, part: Level | Compute, notes: Notes): void {
  const listed = table.get('actions')?.items.map((value) => ({ key: value.need('name').text, value }));
  const actions = new Map<string, { pj: number; place: Node }>();
  for (const { key, value } of listed ?? (table.get('name') ? [] : table.entries)) {
    for (const place of value.items) {
      // Of an action with arguments, Timeloop takes the dearest.
      const pj = new Scope().number(place.need('energy'));
      if (pj >= (actions.get(keyword(key))?.pj ?? 0)) actions.set(keyword(key), { pj, place });
    }
  }
  const take = (names: string[]): number | undefined => {
    const pj = names.map((name) => actions.get(name)).find((action) => action)?.pj;
    for (const name of names) actions.delete(name);
    return pj;
  };
  take(unusedActions);
  part.leakPj = take(actionNames.leak);
  if ('wordBits' in part) {
    part.readPj = take(actionNames.read) ?? part.readPj;
    part.writePj = take(actionNames.write) ?? part.writePj;
    for (const name of actionNames.update) if (actions.get(name)?.pj === part.writePj) actions.delete(name);
  } else {
    part.energyPj = take(actionNames.compute) ?? part.energyPj;
  }
  const left = [...actions].filter(([, { pj }]) => pj > 0);
  for (const reason of new Set(left.map(([name]) => reasonFor(name)))) {
    const some = left.filter(([name]) => reasonFor(name) === reason);
    const names = formatSome(some.map(([name]) => excerpt(name)));
    notes.add(some[0][1].place, `The energy of ${names} in ${excerpt(part.name)} is left out: ${reason}.`);
  }
}

function reasonFor(action: string): string {
  if (/gated|skipped/.test(action)) return 'what is gated or skipped costs nothing';
  if (action.includes('metadata')) return 'a bit of metadata costs as much as a bit of data';
  return action.includes('update') ? 'an update costs as much as a write' : 'there is no such action here';
}
