import { UriUtils, URI, type AstNode, type LangiumDocument } from 'langium';
import type * as ast from '../../language/generated/ast.js';
import type { LacunaServices } from '../../language/lacuna-module.js';
import type { AnyMapping, Design, Expectation, MappedNetwork } from '../../language/model/design.js';
import { plainMappingsOf } from '../../language/model/stages.js';
import { sourceOf } from '../../language/problem.js';
import { fieldsRead, judge } from '../evaluation/expectations.js';
import type { NetworkOutcome } from '../evaluation/network-outcome.js';
import { fits, subjectOf, type ExpectationOutcome, type Outcome } from '../evaluation/outcomes.js';
import { isSamePlace } from './derive/words.js';
import { say, type AnyCosted, type Section } from './explanation.js';

export type Subject = AnyMapping | MappedNetwork;

/** A document, and whatever is known of its costs. */
export class Context {
  /** What an explanation has asked about, costed or not. */
  readonly asked = new Set<Subject>();
  readonly askedExpectations = new Set<Expectation>();

  /** An outcome counts only if it is that of a subject of this very `design`, so none can be stale. */
  constructor(
    readonly services: LacunaServices,
    readonly document: LangiumDocument,
    readonly design: Design,
    private readonly outcomes: Outcome[],
    private readonly verdicts: ExpectationOutcome[] = [],
  ) {}

  /** Nothing if the declaration has an error, or is imported and no expectation reads it. */
  subjectOf(node: ast.Costed): Subject | undefined {
    const place = sourceOf(node, 'name');
    return this.subjects().find(({ source }) => isSamePlace(source, place));
  }

  mappingOf(node: ast.AnyMapping | undefined): AnyMapping | undefined {
    const subject = node && this.subjectOf(node);
    return subject && !('layers' in subject) ? subject : undefined;
  }

  outcomeOf(subject: Subject): Outcome | undefined {
    this.asked.add(subject);
    return this.outcomes.find((outcome) => subjectOf(outcome) === subject);
  }

  /** One that reads results alone is judged as soon as those are there. */
  verdictOn(expectation: Expectation): ExpectationOutcome {
    this.askedExpectations.add(expectation);
    const read = fieldsRead(expectation).map(({ mapping }) => mapping);
    const outcomes = this.subjects().flatMap(
      (subject) => (read.includes(subject.name) && this.outcomeOf(subject)) || [],
    );
    return this.verdicts.find((verdict) => verdict.expectation === expectation) ?? judge(expectation, outcomes);
  }

  networkOutcome(network: MappedNetwork): NetworkOutcome | undefined {
    const outcome = this.outcomeOf(network);
    return outcome && 'network' in outcome ? outcome : undefined;
  }

  /** The sections that `derive` makes of the mapping's figures, or none if it has no figures. */
  figures(mapping: AnyMapping | undefined, derive: (costed: AnyCosted) => Section[]): Section[] {
    const result = mapping && this.outcomeOf(mapping)?.result;
    return result ? [...this.caveats(mapping), ...derive({ mapping, result })] : [];
  }

  /** What must be said before any figure of the subject. */
  caveats(subject: Subject): Section[] {
    const outcome = this.outcomeOf(subject);
    const mappings = 'layers' in subject ? subject.layers.map(({ mapping }) => mapping) : [subject];
    // A variant may be named in one file and have its lines in another.
    const files = mappings.flatMap(plainMappingsOf).map(({ body }) => body.end.source.file);
    const others = [...new Set(files)].filter((file) => file !== this.document.uri.toString());
    const names = others.map((file) => UriUtils.basename(URI.parse(file))).join(' or ');
    return [
      ...(outcome && !fits(outcome) ? [misfit(subject)] : []),
      ...(names ? [{ lines: [say`The line numbers of an imported mapping are those of ${names}.`] }] : []),
    ];
  }

  /** The documentation comment before a declaration, as paragraphs. */
  commentOn(node: AstNode): string[] {
    const comment = this.services.documentation.CommentProvider.getComment(node);
    if (!comment?.startsWith('/**')) return [];
    const text = comment.slice(3, -2).replace(/^[ \t]*\*(?=\s|$)/gm, '');
    return text.split(/\n\s*\n/).flatMap((paragraph) => paragraph.replace(/\s+/g, ' ').trim() || []);
  }

  private subjects(): Subject[] {
    const { mappings, networks, importedMappings, importedNetworks } = this.design;
    return [...mappings, ...networks, ...importedMappings, ...importedNetworks];
  }
}

export function misfit({ name }: Subject): Section {
  return {
    heading: `${name} does not fit its memories, so these figures are those of a design that cannot be built.`,
    lines: [],
  };
}
