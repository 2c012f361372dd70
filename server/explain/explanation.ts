import type { AnyMapping, Assumption, Mapping } from '../../language/model/design.js';
import type { Result } from '../../language/model/result.js';
import { assumptionsOf, describeAssumption } from '../evaluation/assumptions.js';
import type { Equation } from './equation.js';

/** A sentence or a few. Its strings are plain text, in which backquotes mark code. */
export type Line = (string | Equation)[];

export interface Section {
  heading?: string;
  lines: Line[];
  /** The first row is the header. `alignment` has a letter per column: `l` for left, `r` for right. */
  table?: { alignment: string; rows: string[][] };
}

/** What a hover, the tooltip of a hint and `lacuna explain` all show. */
export interface Explanation {
  title: string;
  /** Paragraphs that hold whatever the figures are. */
  meaning: string[];
  sections: Section[];
}

export interface AnyCosted {
  mapping: AnyMapping;
  result: Result;
}

/** One nest: a mapping without stages, or one stage by itself. */
export interface Costed {
  mapping: Mapping;
  result: Result;
}

/** Builds a line from a template, leaving its equations as data. */
export function say(texts: TemplateStringsArray, ...parts: (string | Equation)[]): Line {
  return texts.flatMap((text, place) => (place < parts.length ? [text, parts[place]] : [text]));
}

export function code(text: string): string {
  return `\`${text.replace(/[`\s]+/g, ' ')}\``;
}

export function assumptionSections(subject: { assumptions?: Assumption[] } | undefined): Section[] {
  const lines = assumptionsOf(subject ? [subject] : []).map((assumption) => [describeAssumption(assumption)]);
  return lines.length > 0 ? [{ heading: 'Assumed and fitted constants', lines }] : [];
}
