import type { Diagnostic, SourceRange } from './source.js';

/** A comment's wish not to hear of one kind of warning on one line. */
export interface Silence {
  file: string;
  line: number;
  code: string;
}

/** A warning whose line is in another file than its `subject` can also be silenced on that subject's line. */
export function withoutSilenced<T extends Diagnostic>(all: T[], silences: Silence[] = [], subject?: SourceRange): T[] {
  return all.filter(({ severity, code, source }) => {
    const places = subject && subject.file !== source.file ? [source, subject] : [source];
    const covers = (silence: Silence): boolean =>
      silence.code === code && places.some(({ file, line }) => file === silence.file && line === silence.line);
    return severity !== 'warning' || !silences.some(covers);
  });
}
