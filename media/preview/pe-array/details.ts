import { formatBits, formatCount, formatPercent } from '../../../language/format.js';
import type { Probe } from '../../../language/model/inspection.js';
import type { Outline } from '../../../language/model/outline.js';
import { slotMeanings } from '../../../server/evaluation/describe.js';
import { isUnderCursor } from '../shared/cursor.js';
import { button, element, type Child } from '../shared/dom.js';
import { swatch } from '../shared/legend.js';
import { seriesColour, slotColour } from '../shared/palette.js';
import { slotLines } from '../timeline/hits.js';
import { describeCycles, describeRanges, nameOfLoop, nameOfPe, pesAt, rowAtDepth, type Pe } from '../timeline/pes.js';
import type { ViewContext } from '../view.js';
import type { Usage } from './usage.js';

/** Lines, of which the first is a title. */
export function describeUsage(outline: Outline, usage: Usage, pe: Pe): Child[] {
  return [
    `${nameOfPe(outline, usage.known(pe))}, ${describeCycles(usage.from, usage.to)}`,
    `${formatPercent(usage.utilisationOf(pe))} utilisation`,
    ...slotLines(usage.slotsOf(pe)),
  ];
}

/** What a PE is doing in a cycle: its place in each loop, its operands, and the tiles on its way. */
export function describeProbe(context: ViewContext, pe: Pe, cycle: number, probe: Probe): Child[] {
  const { outline, result } = context.subject;
  const deepest = outline.parallels.length;
  const unit = { depth: deepest, row: rowAtDepth(outline, pe, deepest) };
  const link = (text: string, action: () => void): HTMLElement => {
    const made = button(text, action);
    made.className = 'link';
    return made;
  };
  const tensorMark = (tensor: string): HTMLElement =>
    swatch(seriesColour(outline.tensors.findIndex(({ name }) => name === tensor)));

  const steps = probe.steps.map(({ loop, piece, pieces, ranges, start, end, stolenFrom }, place) => {
    const { kind, source, pes } = outline.loops[loop];
    const depth = outline.parallels.indexOf(loop) + 1;
    const firstSibling = depth > 0 ? rowAtDepth(outline, unit, depth - 1) * pes : 0;
    const victim = stolenFrom !== undefined && nameOfPe(outline, { depth, row: firstSibling + stolenFrom }, depth - 1);
    const count = `${kind === 'for' ? 'iteration' : 'item'} ${formatCount(piece + 1)} of ${formatCount(pieces)}`;
    return entry(
      loop === context.selection.loop,
      [link(nameOfLoop(outline, loop), () => context.reveal(source))],
      [describeRanges(outline, ranges, probe.steps[place - 1]?.ranges), victim && `, stolen from ${victim}`],
      [muted(`${count}, ${describeCycles(start, end)}`)],
    );
  });
  const operands = probe.operands.map(({ tensor, coordinates, value }) => {
    const words = coordinates ? `[${coordinates.join(', ')}]${value === undefined ? '' : ` = ${value}`}` : ': padding';
    return entry(false, [tensorMark(tensor), tensor, words]);
  });
  const tiles = probe.tiles.map(({ tensor, memory, format, elements, nonZeros, bits, ranges }) => {
    const keep = result.keeps.find((one) => one.memory === memory && one.tiles.some((tile) => tile.tensor === tensor));
    const name = `${tensor} in ${memory}`;
    return entry(
      keep !== undefined && isUnderCursor(keep.source, context.selection),
      [
        tensorMark(tensor),
        keep ? link(name, () => context.reveal(keep.source)) : name,
        ` ${formatBits(bits)}, ${format}`,
      ],
      [muted(`${describeRanges(outline, ranges)}; ${formatCount(nonZeros)} of ${formatCount(elements)} non-zero`)],
    );
  });
  const whose = pesAt(outline, deepest) > pesAt(outline, pe.depth) ? ` (${nameOfPe(outline, unit, pe.depth)})` : '';
  return [
    element('h2', {}, `${nameOfPe(outline, pe)}, ${describeCycles(cycle, cycle + 1)}`),
    element(
      'div',
      {},
      swatch(slotColour(probe.slotClass)),
      `${probe.slotClass}${whose}: ${slotMeanings[probe.slotClass]}`,
    ),
    section('Loops', steps),
    section('Operands', operands),
    section('Tiles', tiles),
  ];
}

function section(title: string, entries: HTMLElement[]): Child {
  if (entries.length === 0) return false;
  return element('section', { 'aria-label': title }, element('h3', {}, title), element('ul', {}, ...entries));
}

function entry(isCurrent: boolean, ...lines: Child[][]): HTMLElement {
  return element('li', { 'aria-current': isCurrent }, ...lines.map((line) => element('div', {}, ...line)));
}

function muted(text: string): HTMLElement {
  return element('span', { class: 'muted' }, text);
}
