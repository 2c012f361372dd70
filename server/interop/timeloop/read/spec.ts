import { givenNest } from '../plan/nest.js';
import { openNest } from '../plan/open-nest.js';
import { startingNest } from '../plan/starting-nest.js';
import type { Spec } from '../spec.js';
import { Node, excerpt, keyword, refuse, type Notes } from '../yaml/node.js';
import { Scope } from '../yaml/scope.js';
import { readComponents } from './components.js';
import { Directives, directivesIn } from './directives.js';
import { readTables } from './energies.js';
import { readMachine } from './machine.js';
import { readProblem } from './problem.js';
import { readRecorded } from './recorded.js';
import { SparsityReader } from './sparsity.js';

const constraintSections = [
  'architecture_constraints',
  'arch_constraints',
  'mapspace_constraints',
  'constraints',
  'mapspace',
];

/** Sections that are left out, and why. */
const foreign = [
  { keys: ['mapper', 'model'], reason: "The settings of Timeloop's own programs are left out." },
  {
    keys: ['compound_components', 'components'],
    reason: "Accelergy's components are left out. Their energies come from its ERT file.",
  },
];

export function readSpec(sections: Node, notes: Notes): Spec {
  const all = (...keys: string[]): Node[] => {
    sections.get(...keys);
    return sections.entries
      .filter(({ key, value }) => keys.includes(keyword(key)) && !value.isEmpty)
      .map(({ value }) => value);
  };
  const needed = (...keys: string[]): Node =>
    joined(all(...keys)) ??
    refuse(sections, `The input has no '${keys[0]}'. Give all the files that Timeloop is given.`);

  const variables = new Scope(joined(all('variables')));
  const [problemSection, architecture] = [needed('problem'), needed('architecture', 'arch')];
  const problem = readProblem(problemSection, sections, variables, notes);
  const components = readComponents(architecture, variables, notes);
  const machine = readMachine(components, architecture, notes);
  const period = variables.map?.get('global_cycle_seconds');
  machine.cycleSeconds ??= period && variables.positive(period);
  readTables(all('ert'), all('art'), machine, notes);
  const pinsKeeps = all('lacuna').some((section) => section.get('pin_keeps')?.isTrue);
  for (const section of all('lacuna')) readRecorded(section, problem, machine, notes);

  const optimizations = new SparsityReader(problem, machine, variables, notes);
  for (const inline of components.optimizations) optimizations.add(inline);
  for (const section of all('sparse_optimizations')) optimizations.addSection(section);
  const design = { problem, machine, sparsity: optimizations.sparsity };

  const [mappings, constraints] = [all('mapping'), all(...constraintSections)].map((some) =>
    some.filter((section) => directivesIn(section).length > 0),
  );
  const directives = new Directives(problem, machine, variables, notes);
  // timeloopfe joins the constraints to a mapping, where Timeloop only checks it against them.
  if (mappings.length === 0 || components.isNodeForm) {
    for (const inline of components.constraints) directives.addInline(inline);
    for (const section of constraints) directives.addSection(section);
  } else {
    for (const section of constraints) notes.add(section, 'The constraints are left out, as a mapping is given.');
  }
  for (const section of mappings) directives.addSection(section);
  const nest =
    mappings.length > 0 ? givenNest(design, directives, mappings[0], notes) : startingNest(design, directives, notes);

  for (const { keys, reason } of foreign) for (const section of all(...keys)) notes.add(section, reason);
  all(
    'version',
    'dumped_by_timeloop_front_end',
    ...sections.entries.map(({ key }) => keyword(key)).filter((key) => /ignore/.test(key)),
  );
  notes.unread(sections);
  return { ...design, nest, pinsKeeps, ...(nest.isStarting && { open: openNest(design, directives, nest) }) };
}

/** A section may be spread over files, but may not say a thing twice. */
function joined(parts: Node[]): Node | undefined {
  if (parts.length < 2) return parts.at(0);
  const entries = parts.flatMap((part) => part.entries).filter(({ key }) => keyword(key) !== 'version');
  const seen = new Set<string>();
  for (const { key, place } of entries) {
    const what = `${excerpt(key)} of ${excerpt(parts[0].label)}`;
    if (seen.has(key)) refuse(place, `The input gives ${what} twice. Import one design at a time.`);
    seen.add(key);
  }
  return new Node({ entries }, parts[0], parts[0].label);
}
