import { formatList } from '../../../../language/format.js';
import { childOf, isCompressed, isIndexedBy, representationOf } from '../spec.js';
import type { Action, DataSpace, Keep, Loop, Nest, Spec, TestKind } from '../spec.js';
import { excerpt, type Notes, type Place } from '../yaml/node.js';

export interface ZeroTest {
  kind: TestKind;
  conditions: DataSpace[];
  /** How many loops stand around it. */
  depth: number;
  /** The keeps at that depth that it stands before. It follows the others. */
  spared: Keep[];
}

/** An action, and where it takes effect. One without a `child` tests single words. */
interface Placed extends Action {
  depth: number;
  child?: Keep;
}

const verbs = { skip: 'skipping', gate: 'gating' };

/** The `skip` and `gate` statements that leave out the same products as the optimizations, outermost first. */
export function zeroTestsOf(spec: Spec, notes: Notes, runDepth = spec.nest.loops.length): ZeroTest[] {
  const placed = spec.sparsity.actions.flatMap((action) => place(spec, action, runDepth, notes));
  const depths = [...new Set(placed.filter(({ child }) => child).map(({ depth }) => depth))].sort((a, b) => a - b);
  const ofTiles = depths.flatMap((depth) => {
    const here = placed.filter((action) => action.child && action.depth === depth);
    return testsAt(spec, depth, here, false, notes);
  });
  const atWords = placed.filter(({ child }) => !child);
  const tests = [...ofTiles, ...testsAt(spec, runDepth, atWords, true, notes)];
  for (const { target, conditions, depth, place: at } of placed.filter((action) => action.target.isOutput)) {
    const isTested = (condition: DataSpace): boolean =>
      tests.some((test) => test.depth <= depth && test.conditions.includes(condition));
    if (conditions.every(isTested)) continue;
    notes.add(at, `Accesses to ${excerpt(target.name)} cannot be saved while their products run, so this is left out.`);
  }
  return tests;
}

/** Whether the keep follows the tests at its depth. A keep that a spared one serves must follow them too. */
export function isSpared({ keeps }: Pick<Nest, 'keeps'>, tests: ZeroTest[], keep: Keep): boolean {
  const spared = tests.filter(({ depth }) => depth === keep.depth).flatMap((test) => test.spared);
  return spared.some((each) => each.dataSpace === keep.dataSpace && keeps.indexOf(each) <= keeps.indexOf(keep));
}

/** A tile is spared if the condition is zero for as long as the child holds it. */
function place(spec: Spec, action: Action, runDepth: number, notes: Notes): Placed[] {
  const { nest } = spec;
  const { target } = action;
  const keep = servingKeep(spec, action);
  if (!keep) notes.add(action.place, `No level down to here keeps ${excerpt(target.name)}, so this has no effect.`);
  const conditions = action.conditions.filter(({ isOutput }) => !isOutput);
  if (conditions.length < action.conditions.length)
    notes.add(action.place, 'A condition on the output has no equivalent, and is left out.');
  if (!keep || conditions.length === 0) return [];
  const child = childOf(nest, keep);
  let depth = child?.depth ?? runDepth;
  // An open nest gives no loops, as their order is not known.
  const isStill = (loop: Loop | undefined): boolean => loop !== undefined && !isIndexedBy(target, loop.dimension);
  while (child && depth > keep.depth && isStill(nest.loops.at(depth - 1))) depth--;
  return [{ ...action, conditions, depth, child }];
}

function testsAt(spec: Spec, depth: number, actions: Placed[], isAtWords: boolean, notes: Notes): ZeroTest[] {
  const { problem, sparsity, nest } = spec;
  const tests: ZeroTest[] = [];
  const spared = actions.flatMap(({ child }) => (child?.depth === depth ? [child] : []));
  const untested = (dataSpace: DataSpace): boolean => !tests.some(({ conditions }) => conditions.includes(dataSpace));
  const add = (kind: TestKind, wanted: DataSpace[], at: Place | undefined): void => {
    const conditions = problem.dataSpaces.filter((dataSpace) => wanted.includes(dataSpace) && untested(dataSpace));
    if (!at || conditions.length === 0) return;
    tests.push({ kind, conditions, depth, spared });
    if (kind === 'gate' && wanted !== sparse)
      notes.add(at, 'Gated products take their cycles here, where Timeloop leaves those out.');
    const isSaved = (dataSpace: DataSpace): boolean =>
      conditions.includes(dataSpace) ||
      actions.some(
        (action) => action.target === dataSpace && conditions.every((each) => action.conditions.includes(each)),
      );
    const others = problem.dataSpaces.filter((dataSpace) => !isSaved(dataSpace) && untested(dataSpace));
    if (others.length === 0) return;
    const names = formatList(others.map(({ name }) => excerpt(name)));
    notes.add(
      at,
      `This ${verbs[kind]} also saves the accesses to ${names} for the same products, which Timeloop counts.`,
    );
  };
  const sparse = problem.dataSpaces.filter(({ isOutput, density }) => !isOutput && density);
  const compressed = sparse.filter((dataSpace) => {
    const keep = nest.keeps.findLast((each) => each.dataSpace === dataSpace);
    return keep && isCompressed(representationOf(sparsity, keep));
  });
  for (const kind of ['skip', 'gate'] as const) {
    const own = actions.filter((action) => action.kind === kind && !action.target.isOutput);
    add(
      kind,
      own.flatMap(({ conditions }) => conditions),
      own.at(0)?.place,
    );
    // The unit can skip only what a format leaves out, but gates on any zero.
    if (isAtWords) add(kind, kind === 'skip' ? compressed : sparse, sparsity.compute[kind]);
  }
  if (isAtWords && compressed.filter(untested).length > 1) {
    const message =
      'Timeloop drops a product whose operands are all absent from their formats. Without a test, it runs here.';
    notes.add(sparsity.representations[0].place, message);
  }
  return tests;
}

/** If its level bypasses the target, an action applies to the next one further out that keeps it. */
export function servingKeep({ machine: { levels }, nest }: Spec, { level, target }: Action): Keep | undefined {
  return nest.keeps.findLast(
    (keep) => keep.dataSpace === target && levels.indexOf(keep.level) <= levels.indexOf(level),
  );
}
