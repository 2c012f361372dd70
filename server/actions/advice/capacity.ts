import * as ast from '../../../language/generated/ast.js';
import type { Result } from '../../../language/model/result.js';
import { keepMoves, tensorsOf } from '../edits/keeps.js';
import { cutText, setStep } from '../edits/loops.js';
import { wrapFrom } from '../edits/statements.js';
import { rewrite, type Options, type Rewrite } from '../rewrite.js';
import { indexOf, loopsAround } from '../syntax.js';
import { roundSteps, type WrittenNest } from '../written-nest.js';
import { otherFormats } from './candidates.js';
import { byCost, withFigures, type Publish } from './gains.js';
import type { Trial, Trials } from './trials.js';

/** With zeros or padding a larger step can give a smaller tile, so "largest" is only said once all were tried. */
const MOST_STEPS_TO_RULE_OUT = 256;
const ROUND_STEPS_TRIED = 3;

/** Looks for ways to make the tiles of an overfull memory fit, without overfilling another. */
export class CapacitySearch {
  private readonly memory: string;
  private readonly keeps: ast.Keep[];
  /** One for each way. */
  private readonly offers = new Map<string, { trial: Trial; title: string }>();

  constructor(
    private readonly keep: ast.Keep,
    private readonly nest: WrittenNest,
    private readonly before: Result,
    private readonly trials: Trials,
    private readonly publish: Publish,
  ) {
    this.memory = keep.memory.$refText;
    const keeps = nest.statements.filter(ast.isKeep);
    this.keeps = keeps.filter(({ memory }) => memory.$refText === this.memory);
  }

  async run(): Promise<void> {
    const indices = this.nest.indicesOf(this.keeps.flatMap(tensorsOf)).filter((index) => this.spanOf(index) > 1);
    const found = new Map<string, number>();
    for (const index of indices) {
      const step = await this.bisect(index);
      if (step !== undefined) found.set(index, step);
    }
    if (found.size === 0) await this.halveAll(indices);
    const moves = this.keeps.flatMap(keepMoves).filter((move) => move.isInward && !move.reordersMemories);
    await this.offerBest(
      'move',
      moves.map((move) => [move]),
    );
    await this.offerBest('format', otherFormats(this.keeps));
    for (const [index, step] of found) await this.tryRoundSteps(index, step);
    for (const [index, step] of found) await this.ruleOutLarger(index, step);
  }

  private spanOf(index: string): number {
    return this.nest.spanAt(this.keep, index);
  }

  /** Changes the innermost loop over each index around the `keep`, and adds one for those that have none. */
  private shrink(steps: [index: string, step: number][]): Rewrite {
    const around = loopsAround(this.keep).flatMap(({ cuts }) => cuts);
    const cutOf = (index: string): ast.Cut | undefined => around.findLast((cut) => indexOf(cut) === index);
    const textOf = (some: typeof steps): string => some.map(([index, step]) => cutText(index, step)).join(', ');
    const changes = steps.flatMap(([index, step]) => {
      const cut = cutOf(index);
      return cut ? setStep(cut, step) : [];
    });
    const added = steps.filter(([index]) => !cutOf(index));
    if (added.length > 0) changes.push(...wrapFrom(this.keep, `for ${textOf(added)}`));
    return rewrite(`Shrink the tile to \`${textOf(steps)}\``, this.keep, changes);
  }

  private async fitting(options: Options): Promise<Trial | undefined> {
    const trial = await this.trials.run(options);
    if (!trial || trial.errors.some(({ code }) => code !== 'capacity')) return undefined;
    const wasOverfull = overfullIn(this.before).filter((memory) => memory !== this.memory);
    return overfullIn(trial.result).every((memory) => wasOverfull.includes(memory)) ? trial : undefined;
  }

  private async offer(way: string, trial: Trial, which = 'which'): Promise<void> {
    if (!(await this.trials.sparesOthers(trial))) return;
    this.offers.set(way, { trial, title: `${trial.rewrite.title}, ${which} fits ${this.memory}` });
    const all = [...this.offers.values()].sort((a, b) => byCost(a.trial, b.trial));
    this.publish(all.map((each) => withFigures(each.trial, this.before, each.title)));
  }

  private async offerBest(way: string, candidates: Options[], toBeat?: Trial): Promise<void> {
    let best = toBeat;
    for (const options of candidates) {
      const trial = await this.fitting(options);
      if (!trial || (best && byCost(trial, best) >= 0)) continue;
      best = trial;
      await this.offer(way, trial);
    }
  }

  /** A step that fits while the next does not. */
  private async bisect(index: string): Promise<number | undefined> {
    let best = await this.fitting([this.shrink([[index, 1]])]);
    if (!best) return undefined;
    let [fits, overflows] = [1, this.spanOf(index)];
    while (overflows - fits > 1) {
      const step = Math.floor((fits + overflows) / 2);
      const trial = await this.fitting([this.shrink([[index, step]])]);
      if (trial) [fits, best] = [step, trial];
      else overflows = step;
    }
    await this.offer(`largest ${index}`, best);
    return fits;
  }

  private async ruleOutLarger(index: string, found: number): Promise<void> {
    if (this.spanOf(index) - found > MOST_STEPS_TO_RULE_OUT) return;
    for (let step = this.spanOf(index) - 1; step >= found; step--) {
      const trial = await this.fitting([this.shrink([[index, step]])]);
      if (trial) return this.offer(`largest ${index}`, trial, 'the largest that');
    }
  }

  /** The largest tile often leaves a ragged edge, and then a smaller one is faster. */
  private async tryRoundSteps(index: string, found: number): Promise<void> {
    const steps = roundSteps(this.spanOf(index)).filter((step) => step < found);
    const candidates = steps.slice(-ROUND_STEPS_TRIED).map((step) => [this.shrink([[index, step]])]);
    await this.offerBest(`round ${index}`, candidates.reverse(), this.offers.get(`largest ${index}`)?.trial);
  }

  /** Where no one index is enough, the longest range is halved until the tiles fit. */
  private async halveAll(indices: string[]): Promise<void> {
    const steps = new Map<string, number>();
    const stepOf = (index: string): number => steps.get(index) ?? this.spanOf(index);
    while (indices.some((index) => stepOf(index) > 1)) {
      const longest = indices.reduce((a, b) => (stepOf(b) > stepOf(a) ? b : a));
      steps.set(longest, Math.ceil(stepOf(longest) / 2));
      const trial = await this.fitting([this.shrink([...steps])]);
      if (trial) return this.offer('halved', trial);
    }
  }
}

function overfullIn({ memories }: Result): string[] {
  return Object.entries(memories).flatMap(([name, { peak_bits, size_bits = Infinity }]) =>
    peak_bits > size_bits ? name : [],
  );
}
