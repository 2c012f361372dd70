import { formatBits, formatCount, formatPercent } from '../../../language/format.js';
import type { Diagnostic } from '../../../language/model/source.js';
import { sum } from '../../simulator/totals.js';
import type { Findings } from './explore.js';
import { compareBy, type Figures, type Objective } from './objective.js';
import type { Candidate, Space } from './space.js';
import type { Verdict } from './tasks.js';

export interface Finalist extends Figures {
  candidate: Candidate;
}

const MOST_FINALISTS = 32;

/** What a search has learnt so far. */
export class Ledger {
  /** Best first, each with figures of its own. */
  finalists: Finalist[] = [];
  estimated = 0;
  /** Of those, the ones that seemed to fit. */
  valid = 0;
  confirmed = 0;
  /** Those that were given up for taking too long. */
  readonly tooSlow: Candidate[] = [];

  private readonly seen = new Set<string>();
  private readonly overfull: number[];
  private readonly refusals: number[];
  private readonly faults = new Map<string, { count: number; fault: Diagnostic }>();
  /** By memory, the first error of an exact run. */
  private readonly examples = new Map<number, string>();

  constructor(
    private readonly space: Space,
    private readonly objective: Objective,
  ) {
    this.overfull = space.mapping.architecture.memories.map(() => 0);
    this.refusals = space.cuts.map(() => 0);
  }

  /** True the first time that it is asked about a candidate. */
  isNew(candidate: Candidate): boolean {
    const { size } = this.seen;
    return this.seen.add(this.space.keyOf(candidate)).size > size;
  }

  addFindings({ valid, overfull, refusals }: Findings): void {
    this.valid += valid;
    this.estimated += valid + sum(overfull) + sum(refusals);
    overfull.forEach((count, memory) => (this.overfull[memory] += count));
    refusals.forEach((count, cut) => (this.refusals[cut] += count));
  }

  addVerdict(candidate: Candidate, verdict: Verdict): void {
    if (!verdict) return void this.tooSlow.push(candidate);
    this.confirmed++;
    if ('figures' in verdict) this.addFinalist({ ...verdict.figures, candidate });
    else if ('overfull' in verdict) {
      this.overfull[verdict.overfull]++;
      if (!this.examples.has(verdict.overfull)) this.examples.set(verdict.overfull, verdict.fault.message);
    } else {
      const key = `${verdict.fault.code} ${verdict.fault.source.line}`;
      this.faults.set(key, {
        fault: verdict.fault,
        ...this.faults.get(key),
        count: (this.faults.get(key)?.count ?? 0) + 1,
      });
    }
  }

  /** Names the constraint that ruled out most candidates. */
  whyNothingFits(): Diagnostic {
    const { mapping, cuts } = this.space;
    const causes = [
      ...mapping.architecture.memories.map(({ name, sizeBits = 0, source }, memory) => {
        const example = this.examples.has(memory) ? ` In one of the smallest, ${this.examples.get(memory)}.` : '';
        return {
          count: this.overfull[memory],
          source,
          cause: `the size of ${name}, ${formatBits(sizeBits)}.${example}`,
        };
      }),
      ...cuts.map(({ index, source, mostItems }, cut) => {
        const whose = mostItems < Infinity ? 'its loop' : mapping.workload.indices[index].name;
        const cause = `the number of pieces that line ${source.line} allows for ${whose}.`;
        return { count: this.refusals[cut], source, cause };
      }),
      ...[...this.faults.values()].map(({ count, fault: { source, message } }) => {
        return { count, source, cause: `an error on line ${source.line}: ${message}` };
      }),
    ].sort((a, b) => b.count - a.count);
    const total = sum(causes.map(({ count }) => count));
    const lead = `No candidate for ${mapping.name} fits.`;
    if (total === 0) return { severity: 'error', code: 'nothing-fits', message: lead, source: mapping.source };
    const [{ count, source, cause }] = causes;
    const message = `${lead} Of ${formatCount(total)} tried, ${formatPercent(count / total)} are ruled out by ${cause}`;
    return { severity: 'error', code: 'nothing-fits', message, source };
  }

  /** Of two with the same figures, the shorter text stays. */
  private addFinalist(finalist: Finalist): void {
    const compare = compareBy(this.objective);
    const twin = this.finalists.find((other) => compare(other, finalist) === 0);
    const length = ({ candidate }: Finalist): number => this.space.writtenCuts(candidate).flat().length;
    if (twin && length(twin) <= length(finalist)) return;
    const others = this.finalists.filter((other) => other !== twin);
    this.finalists = [...others, finalist].sort(compare).slice(0, MOST_FINALISTS);
  }
}
