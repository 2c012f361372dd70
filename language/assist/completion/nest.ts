import { membersOf, productOf, type Names } from '../names.js';
import { listedIn, type Declaration, type Definition, type Kind, type Site, type Statement } from '../sketch.js';

/** A mapping around the caret, without the stages beside it. */
interface Nest {
  outer: Statement[];
  current: Statement;
  inner: Statement[];
}

/** Leaves those of a mapping's `candidates` that its checks would accept at the caret. */
export function legalInNest(
  candidates: Definition[],
  { declaration, statement }: Site,
  before: Declaration,
  offset: number,
  names: Names,
): Definition[] {
  const around = ancestorsOf(statement);
  const holder = ['for', 'parallel'].includes(statement.keyword.image) ? statement : around[0];
  const nest: Nest = {
    outer: before.statements.filter((each) => each !== statement && around.some((up) => up === each.parent)),
    current: statement,
    inner: declaration.statements.filter((each) => each.keyword.startOffset > offset && liesUnder(each, holder)),
  };
  const workload = names.usedBy(declaration, 'workload');
  const stage = namesIn(ofKind(around, 'stage'), 'stage').at(0);
  const product = productOf(workload, stage);
  const indices = indicesOf(workload, stage);
  const runs = namesIn(ofKind(nest.inner, 'run'), 'unit');
  const units = membersOf(names.usedBy(declaration, 'architecture'), 'unit').filter(({ name }) => runs.includes(name));
  const others = ofKind(declaration.statements, 'stage').filter(({ keyword }) => keyword !== statement.keyword);
  const staged = (some: Statement[]): string[] => some.flatMap((each) => namesIn([each], 'stage').slice(0, 1));
  return candidates.filter((candidate) => {
    const { kind, name } = candidate;
    if (namesIn([statement], kind).includes(name)) return false;
    switch (kind) {
      case 'index':
        return isOpen(name, nest) && (indices?.includes(name) ?? true);
      case 'axis':
        return !namesIn([...around, ...nest.inner], 'axis').includes(name) && units.every((unit) => liesIn(unit, name));
      case 'tensor':
        return product.includes(candidate) || candidate.declaration === declaration;
      case 'memory':
        return canKeep(candidate, nest);
      case 'unit':
        return statement.keyword.image === 'use' || namesIn(around, 'axis').every((axis) => liesIn(candidate, axis));
      case 'stage':
        // Its own name comes first, and then those of the earlier stages that it waits for.
        if (statement.uses.length === 0) return !staged(others).includes(name);
        return staged(others.filter(({ keyword }) => keyword.startOffset < offset)).includes(name);
      default:
        return true;
    }
  });
}

/** Innermost first, up to the declaration. */
function ancestorsOf({ parent }: Statement): Statement[] {
  return parent ? [parent, ...ancestorsOf(parent)] : [];
}

/** The two come from different readings of the same tokens. */
function liesUnder(statement: Statement, holder: Statement): boolean {
  return ancestorsOf(statement).some(({ keyword }) => keyword === holder.keyword);
}

function ofKind(statements: Statement[], word: string): Statement[] {
  return statements.filter(({ keyword }) => keyword.image === word);
}

/** The names in the subscripts of a stage's `compute`. */
function indicesOf(workload: Declaration | undefined, stage: string | undefined): string[] | undefined {
  const compute = membersOf(workload, 'stage').find(({ name }) => name === stage)?.statement;
  return compute?.uses.flatMap(({ slot, token }) => (slot.is === 'value' ? token.image : []));
}

function namesIn(statements: Statement[], kind: Kind): string[] {
  return statements.flatMap((statement) => listedIn(statement, kind)).map(({ token }) => token.image);
}

function isOpen(index: string, { outer }: Nest): boolean {
  const loops = [...ofKind(outer, 'for'), ...ofKind(outer, 'parallel')];
  const cuts = loops.flatMap((loop) => listedIn(loop, 'index'));
  return !cuts.some(({ token, step = '1' }) => token.image === index && step === '1');
}

function liesIn(part: Definition, axis: string): boolean {
  for (let array = part.statement.parent; array; array = array.parent) {
    if (array.definitions.some(({ kind, name }) => kind === 'axis' && name === axis)) return true;
  }
  return false;
}

function canKeep(memory: Definition, { outer, current, inner }: Nest): boolean {
  const keeps = [...outer, ...inner].filter((each) => namesIn([each], 'memory').includes(memory.name));
  const kept = namesIn(keeps, 'tensor');
  return (
    namesIn(outer, 'axis').every((axis) => liesIn(memory, axis)) &&
    !namesIn(inner, 'axis').some((axis) => liesIn(memory, axis)) &&
    !namesIn([current], 'tensor').some((tensor) => kept.includes(tensor))
  );
}
