import { formatCount, formatSome } from '../../language/format.js';
import type { Diagnostic } from '../../language/model/source.js';
import { countOf } from '../evaluation/describe.js';
import { describeBound, describeFigures, describeGap, gapOf } from '../search/mapper/describe.js';
import type { Figures, Objective } from '../search/mapper/objective.js';
import type { Found, SearchOutcome } from '../search/mapper/search.js';
import type { Writer } from '../search/mapper/source-text.js';
import { placeOf } from './sources.js';
import { harmless, indent } from './terminal-text.js';

interface Report {
  outcomes: SearchOutcome[];
  objective: Objective;
  writer: Writer;
  written?: string;
}

const RUNNERS_UP = 4;

/** Paragraphs. A network's mappings are many, so they are printed only if no file has them. */
export function searchReport({ outcomes, objective, writer, written }: Report): string[][] {
  return outcomes.flatMap(({ subject, found }) =>
    found.flatMap((each) => {
      const { space, layers, finalists, estimated, confirmed } = each;
      const [best, ...others] = finalists;
      const name = layers.length > 0 ? `${subject.name}, ${formatSome(layers.map((one) => one.name))}` : subject.name;
      const gaps = others.slice(0, RUNNERS_UP).map((other) => describeGap(other, best, objective));
      const facts = [
        `Bound       ${describeBound(each, objective)}`,
        `Tried       ${countOf(estimated, 'candidate')}, of which ${formatCount(confirmed)} exactly`,
        ...(gaps.length > 0 ? [`Runners-up  ${gaps.join(', ')}`] : []),
      ];
      const summary = [`${name}: ${describeFigures(best, objective)}`, ...indent(facts)];
      if (written && layers.length > 0) return [summary];
      return [summary, indent(writer.mappingText(space, best.candidate).split(/\r?\n/).map(harmless))];
    }),
  );
}

export function searchJson({ outcomes, objective, writer, written }: Report, errors: Diagnostic[]): string {
  const figuresOf = ({ cycles, energy }: Figures): object => ({ cycles, energy_pj: energy, edp: cycles * energy });
  const foundJson = (name: string, found: Found): object => {
    const { space, layers, finalists, bound, isOptimal, estimated, valid, confirmed } = found;
    const [best, ...others] = finalists
      .slice(0, RUNNERS_UP + 1)
      .map((each) => ({ ...figuresOf(each), source: writer.mappingText(space, each.candidate) }));
    const gap = bound && gapOf(finalists[0], bound, objective);
    return {
      name,
      ...(layers.length > 0 && { layers: layers.map((layer) => layer.name) }),
      ...best,
      optimal: isOptimal || gap === 0,
      lower_bound: bound ? figuresOf(bound) : null,
      gap: gap ?? null,
      candidates: { tried: estimated, valid, exact: confirmed },
      runners_up: others,
    };
  };
  const report = {
    schema: 1,
    objective,
    diagnostics: errors.map(({ source, ...rest }) => ({ ...rest, ...placeOf(source) })),
    winners: outcomes.flatMap(({ subject, found }) => found.map((each) => foundJson(subject.name, each))),
    written: written ? [written] : [],
  };
  return `${JSON.stringify(report, undefined, 2)}\n`;
}
