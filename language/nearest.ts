import { distance } from 'fastest-levenshtein';

/** The candidate that `name` most likely misspells, if any is close enough. Ties go to the earlier one. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  let nearest: string | undefined;
  let least = Math.max(1, Math.ceil(name.length / 3)) + 0.5;
  for (const candidate of candidates) {
    const cost = typingCost(name, candidate);
    if (cost < least) [nearest, least] = [candidate, cost];
  }
  return nearest;
}

function typingCost(name: string, candidate: string): number {
  const [typed, meant] = [name.toLowerCase(), candidate.toLowerCase()];
  if (typed === meant) return distance(name, candidate) / (name.length + 1) / 2;
  const edits = distance(typed, meant);
  if (edits === 2 && [...typed].sort().join() === [...meant].sort().join()) return 1;
  if (edits >= Math.max(typed.length, meant.length)) return Infinity;
  const isPrefix = Math.min(typed.length, meant.length) >= 3 && (meant.startsWith(typed) || typed.startsWith(meant));
  return isPrefix ? Math.min(edits, 1.25) : edits;
}
