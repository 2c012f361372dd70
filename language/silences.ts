import type { LangiumDocument } from 'langium';
import type { Silence } from './model/silence.js';

export const silenceMarker = 'lacuna: allow';

const textsAndComments = /"(?:\\.|[^"\\\r\n])*"|\/\/[^\r\n]*|\/\*[^]*?\*\//g;
const directive = new RegExp(`\\b${silenceMarker} +([a-z-]+(?:, *[a-z-]+)*)`, 'g');
const lineBreak = /\r\n|\r|\n/;

/** `// lacuna: allow imbalance, stall` covers its own line, or the next if it has a line to itself. */
export function silencesOf(document: LangiumDocument): Silence[] {
  const text = document.parseResult.value.$cstNode?.root.fullText ?? '';
  if (!text.includes(silenceMarker)) return [];
  const file = document.uri.toString();
  const comments = [...text.matchAll(textsAndComments)].filter(([match]) => match.startsWith('/'));
  return comments.flatMap(({ 0: comment, index: start }) =>
    [...comment.matchAll(directive)].flatMap(({ 1: codes, index }) => {
      const lines = text.slice(0, start + index).split(lineBreak);
      const standsAlone = comment.startsWith('//') && lines[lines.length - 1].trimStart().startsWith('//');
      return codes.split(/, */).map((code) => ({ file, line: lines.length + Number(standsAlone), code }));
    }),
  );
}
