import { EventEmitter } from 'node:events';
import type { Lexer, TextDocument } from 'langium';
import type { Position } from 'vscode-languageserver';
import { formatCount } from '../../language/format.js';
import type { Design } from '../../language/model/design.js';
import type { SweepState, SweepTable } from '../../language/model/sweep-table.js';
import { combinationCount, type PointResult, type Sweep, type SweepPlan } from '../../language/model/sweep.js';
import { allPoints, runPoints } from '../search/sweep/run-points.js';
import type { Costing, Evaluator } from './costing.js';
import type { LiveCosts } from './live-costs.js';
import { rangeOf } from './ranges.js';
import { MOST_EDITOR_POINTS, tableOf } from './sweep-table.js';

/** Between two reports of progress. The page draws all points anew for each, so many points get more. */
const LEAST_PAUSE_MS = 300;
const PAUSE_MS_PER_POINT = 0.5;
const WAIT_FOR_CHECK_MS = 2000;

/** What one sweep has found for one state of its document. */
export interface SweepRun {
  sweep: Sweep;
  revision: number;
  results: Map<number, PointResult>;
  /** Only while it runs. */
  stopper?: AbortController;
}

export interface PlacedSweep {
  /** Of the name. */
  position: Position;
  state: SweepState;
}

/** Runs the sweeps of open documents on request. An edit stops a run, and its points are stale from then on. */
export class SweepRuns {
  readonly events = new EventEmitter<{
    change: [uri: string];
    start: [run: SweepRun, ended: Promise<unknown>];
  }>();
  /** By document, then by name. */
  private readonly runs = new Map<string, Map<string, SweepRun>>();

  /** @param plansOf those of a document, if it still has this design */
  constructor(
    private readonly evaluator: Evaluator,
    private readonly costs: LiveCosts,
    private readonly plansOf: (uri: string, design: Design) => SweepPlan[] | undefined,
  ) {
    costs.onChange((uri) => costs.get(uri) ?? this.runs.delete(uri));
  }

  /** Every sweep in the text, whatever its state. Like mappings, they are found among the tokens. */
  statesOf(lexer: Lexer, text: TextDocument): PlacedSweep[] {
    const { uri } = text;
    const { costing, revision } = this.costs.get(uri) ?? {};
    const plans = costing && this.plansOf(uri, costing.design);
    const { tokens } = lexer.tokenize(text.getText());
    return tokens.flatMap(({ image: name, startOffset }, at) => {
      if (tokens[at - 1]?.tokenType.name !== 'sweep' || !/^[a-z_]/i.test(name)) return [];
      const position = text.positionAt(startOffset);
      const sweep = plans?.find(({ sweep }) => {
        const { line, character } = rangeOf(sweep.source).start;
        return line === position.line && character === position.character;
      })?.sweep;
      const last = this.runs.get(uri)?.get(name);
      const results = last && last.revision === revision ? [...last.results.values()] : undefined;
      const [total, repeats] = sweep ? [sweep.varied, sweep.averaged].map(combinationCount) : [0, 0];
      const progress = last?.stopper ? 'running' : results?.length === total ? 'done' : 'cancelled';
      const state: SweepState = {
        name,
        status: !plans ? 'checking' : !sweep ? 'broken' : results ? progress : 'ready',
        total,
        repeats,
        done: results?.length ?? 0,
        failed: results?.filter(({ status }) => status !== 'ok').length ?? 0,
        stamp: last && `${last.revision} ${last.results.size}`,
      };
      return { position, state };
    });
  }

  /** Starts the points that have no result yet. It does not wait for them. */
  async start(uri: string, name: string): Promise<null> {
    if (!this.costs.get(uri)?.costing) await this.costs.settle(uri, WAIT_FOR_CHECK_MS);
    const { plan, costing, revision } = this.planOf(uri, name);
    const { sweep } = plan;
    const total = combinationCount(sweep.varied);
    if (total > MOST_EDITOR_POINTS) {
      const [has, most] = [total, MOST_EDITOR_POINTS].map(formatCount);
      throw new Error(`${name} has ${has} points, and the editor runs at most ${most}. Run it with 'lacuna sweep'.`);
    }
    const runs = this.runs.get(uri) ?? new Map<string, SweepRun>();
    const last = runs.get(name);
    const run: SweepRun = last?.revision === revision ? last : { sweep, revision, results: new Map() };
    if (run.stopper) return null;
    this.runs.set(uri, runs.set(name, run));

    const stopper = (run.stopper = new AbortController());
    const signal = AbortSignal.any([stopper.signal, costing.signal]);
    let timer: NodeJS.Timeout | undefined;
    const report = (): void => {
      clearTimeout(timer);
      timer = undefined;
      this.events.emit('change', uri);
    };
    const onPoint = (result: PointResult): void => {
      run.results.set(result.point, result);
      timer ??= setTimeout(report, LEAST_PAUSE_MS + PAUSE_MS_PER_POINT * run.results.size);
    };
    const points = allPoints(sweep).filter((point) => !run.results.has(point));
    const ended = runPoints(this.evaluator, plan, { ...costing.settings, signal, points, onPoint })
      .catch((error) => signal.aborted || console.error(error))
      .finally(() => {
        run.stopper = undefined;
        report();
      });
    this.events.emit('start', run, ended);
    report();
    return null;
  }

  cancel(uri: string, name: string): null {
    this.runs.get(uri)?.get(name)?.stopper?.abort();
    return null;
  }

  /** That of the last run, which is stale unless its revision is the document's. */
  table(uri: string, name: string): SweepTable & { revision: number } {
    const run = this.runs.get(uri)?.get(name);
    if (!run) throw new Error(`${name} has not been run.`);
    return { ...tableOf(run.sweep, run.results.values()), revision: run.revision };
  }

  /** It holds until the costing's signal is aborted. */
  planOf(uri: string, name: string): { plan: SweepPlan; costing: Costing; revision: number } {
    const { costing, revision = 0 } = this.costs.get(uri) ?? {};
    const plans = costing && this.plansOf(uri, costing.design);
    if (!plans) throw new Error(`The file of ${name} is closed, or is still being checked.`);
    const plan = plans.find(({ sweep }) => sweep.name === name);
    if (!plan) throw new Error(`Fix the errors to run ${name}.`);
    return { plan, costing, revision };
  }
}
