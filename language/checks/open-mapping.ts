import type { AstNode } from 'langium';
import type { AnyMapping, MappedNetwork } from '../model/design.js';
import { isOpen } from '../model/holes.js';
import { fail, keywordOf, type Problems } from '../problem.js';

export function hasHoles(subject: AnyMapping | MappedNetwork): boolean {
  return 'layers' in subject ? subject.layers.some(({ mapping }) => isOpen(mapping)) : isOpen(subject);
}

/** Says why something has no figures. */
export function warnIfOpen(subject: AnyMapping | MappedNetwork, problems: Problems): void {
  if (!hasHoles(subject)) return;
  const { name, source } = subject;
  const base = 'layers' in subject ? undefined : subject.nestOf;
  const message = base
    ? `${name} has no figures until the holes of ${base} are filled.`
    : `${name} has no figures until its holes are filled. 'lacuna search' does that, or the lens in the editor.`;
  problems.warning('open-mapping', message, source);
}

export function refuseIfOpen(subject: AnyMapping | MappedNetwork, reader: AstNode): void {
  if (!hasHoles(subject)) return;
  fail(
    'needs-search',
    `This reads ${subject.name}, which has no figures until its holes are filled.`,
    keywordOf(reader),
  );
}
