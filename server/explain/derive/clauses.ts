import { formatList } from '../../../language/format.js';
import type { Keep, Mapping, Parallel, VisitFormula } from '../../../language/model/design.js';
import { tensorsOf } from '../../../language/model/formula.js';
import { countOf } from '../../evaluation/describe.js';
import { Nest } from '../../simulator/nest.js';
import { startDelay } from '../../simulator/systolic.js';
import { amount, count, equals, minus, plus, times } from '../equation.js';
import { code, say, type Costed, type Line } from '../explanation.js';
import { tensorName } from './words.js';

/** What `estimate`, `reach` and `systolic` do to a loop. */
export function dealingLines(mapping: Mapping, loop: Parallel): Line[] {
  const { estimate, reach } = loop;
  const limit = 'gives the share of its items that a PE may lose to each other PE';
  return [
    ...(estimate ? [say`It goes by the ${code('estimate')} of each item, which then takes its true time.`] : []),
    ...readLines(mapping, estimate, 'The estimate'),
    ...(reach === undefined ? [] : [say`${tensorName(mapping, reach)} ${limit}.`]),
    ...systolicLines(mapping, loop),
  ];
}

export function readLines(mapping: Mapping, formula: VisitFormula | undefined, subject: string): Line[] {
  const names = (formula ? tensorsOf(formula) : []).map((tensor) => tensorName(mapping, tensor));
  return names.length > 0 ? [say`${subject} follows the values of ${formatList(names)}. Reading them is free.`] : [];
}

export function bufferLines({ buffers }: Keep): Line[] {
  if (buffers === undefined) return [];
  const timing =
    buffers > 1
      ? `With ${buffers} buffers, tiles move while others are worked on, and the block waits only if its own are late`
      : 'With one buffer, the block waits for every transfer';
  return [say`Each visit moves its whole tiles. ${timing}.`];
}

/** Where the uses of a unit come from. */
export function usesLine({ mapping, result }: Costed, unit: number): Line {
  const nest = Nest.of(mapping);
  const { name } = mapping.architecture.units[unit];
  const uses = result.uses[name];
  const lines = nest.uses.flatMap(({ statement }) => (statement.unit === unit ? String(statement.source.line) : []));
  const places = `${code('use')} on ${lines.length > 1 ? 'lines' : 'line'} ${formatList(lines)}`;
  if (nest.run.unit !== unit) {
    return lines.length > 0 ? say`${name} has ${countOf(uses, 'use')}, all from ${places}.` : say`It is not run.`;
  }
  const { executed } = result.products;
  const charged = lines.length > 0 ? [amount(uses - executed, 'charged')] : [];
  const sum = equals(count(uses, 'use', `of ${name}`), plus(count(executed, 'executed product'), ...charged));
  return say`${sum}${lines.length > 0 ? ` by ${places}` : ''}.`;
}

function systolicLines(mapping: Mapping, loop: Parallel): Line[] {
  const nest = Nest.of(mapping);
  const level = nest.parallels(0, nest.runDepth).find(({ end }) => end === loop);
  if (!level || !loop.systolic) return [];
  const { hop, preload } = loop.systolic;
  const axes = loop.axes.map((axis) => mapping.architecture.axes[axis]);
  const along = axes.map(({ name, size }) => amount(size, `along ${name}`));
  const hops = times(amount(hop, 'for each hop'), minus(plus(...along), amount(axes.length)));
  const loading = preload > 0 ? [times(amount(preload, 'to preload'), along[0])] : [];
  const delay = equals(count(startDelay(nest, level, level.pes - 1), 'cycle'), plus(...loading, hops));
  return [say`Each visit with work pays for fill and drain, as the last PE starts late by ${delay}.`];
}
