import { membersOf, productOf, type Names } from '../names.js';
import { listedIn, type Declaration, type Definition, type Kind, type Site, type Statement } from '../sketch.js';

/** A mapping around the caret. Each block ends in one loop, so what is written earlier lies outside. */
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
  const nest: Nest = {
    outer: before.statements.filter((each) => each !== statement),
    current: statement,
    inner: declaration.statements.filter(({ keyword }) => keyword.startOffset > offset),
  };
  const product = productOf(names.usedBy(declaration, 'workload'));
  const [unitName] = namesIn(nest.inner, 'unit');
  const unit = membersOf(names.usedBy(declaration, 'architecture'), 'unit').find(({ name }) => name === unitName);
  return candidates.filter((candidate) => {
    const { kind, name } = candidate;
    if (namesIn([statement], kind).includes(name)) return false;
    switch (kind) {
      case 'index':
        return isOpen(name, nest);
      case 'axis':
        return !namesIn([...nest.outer, ...nest.inner], 'axis').includes(name) && (!unit || liesIn(unit, name));
      case 'tensor':
        return product.includes(candidate);
      case 'memory':
        return canKeep(candidate, nest);
      case 'unit':
        return namesIn(nest.outer, 'axis').every((axis) => liesIn(candidate, axis));
      default:
        return true;
    }
  });
}

function namesIn(statements: Statement[], kind: Kind): string[] {
  return statements.flatMap((statement) => listedIn(statement, kind)).map(({ token }) => token.image);
}

function isOpen(index: string, { outer }: Nest): boolean {
  const cuts = outer.flatMap((loop) => listedIn(loop, 'index'));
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
