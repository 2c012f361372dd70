import type { Balance } from '../../../language/model/inspection.js';
import { describeBottleneck } from '../../../server/evaluation/describe.js';
import { button, choice, element, setChildren } from '../shared/dom.js';
import { Latest } from '../shared/latest.js';
import type { Alternative, Change, Reply, Table, View, ViewContext, ViewDefinition } from '../view.js';
import './balance.css';
import { loopTitle, parallelFor, peName, selectedPe } from './loop-pes.js';
import { policyTable } from './policy-table.js';
import { roundsSections } from './rounds.js';
import { balanceRows, columns, policyRows } from './table.js';
import type { WorkChart } from './work-chart.js';

interface State {
  loop: number;
  isSorted: boolean;
}

export const balanceView: ViewDefinition = {
  id: 'balance',
  title: 'Load balance',
  create: (root, context) => new BalanceView(root, context),
};

class BalanceView implements View {
  private readonly state: Partial<State>;
  private readonly toolbar = element('div', { class: 'toolbar' });
  private readonly rounds = element('div', { class: 'rounds' });
  private readonly policies = element('section');
  private readonly latest = new Latest();
  private loop?: number;
  /** Absent while the question is open. The last picture then stays, dimmed. */
  private balance?: Reply<Balance>;
  private alternatives?: Reply<Alternative[]>;
  private answered: Promise<void> = Promise.resolve();
  private charts: WorkChart[] = [];
  private drawnWidth = 0;

  constructor(
    root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    this.state = context.loadState<State>();
    root.append(this.toolbar, this.rounds, this.policies);
  }

  update(changes: ReadonlySet<Change>): void {
    const { subject, selection } = this.context;
    const loop = parallelFor(subject.outline, selection.loop ?? this.state.loop);
    if (changes.has('subject') || loop !== this.loop) return this.turnTo(loop);
    if (changes.has('size') && this.rounds.clientWidth !== this.drawnWidth) this.drawRounds();
    if (changes.has('status')) this.drawPolicies();
    this.markSelection();
  }

  async table(): Promise<Table> {
    await this.answered;
    const { loop, balance, alternatives } = this;
    if (loop === undefined) return { columns, rows: [] };
    const nameOf = (pe: number): string => peName(this.context.subject.outline, loop, pe);
    const rows = [
      ...(balance?.status === 'answered' ? balanceRows(balance.answer, nameOf) : []),
      ...(alternatives?.status === 'answered' ? policyRows(alternatives.answer) : []),
    ];
    return { columns, rows };
  }

  private turnTo(loop: number | undefined): void {
    const signal = this.latest.next();
    this.loop = loop;
    this.balance = this.alternatives = undefined;
    this.toolbar.hidden = this.policies.hidden = loop === undefined;
    this.rounds.ariaBusy = String(loop !== undefined);
    if (loop === undefined) {
      const text = 'This mapping has no parallel loop, so there is no load to balance.';
      return setChildren(this.rounds, element('p', { class: 'muted' }, text));
    }
    this.save({ loop });
    this.drawToolbar(loop);
    if (this.charts.length === 0) setChildren(this.rounds, element('p', {}, 'Going through the rounds…'));
    this.drawPolicies();
    this.answered = this.load(loop, signal);
  }

  /** The charts come first, since the other policies take a simulation each. */
  private async load(loop: number, signal: AbortSignal): Promise<void> {
    const balance = await this.context.ask({ kind: 'balance', loop }, signal);
    if (balance.status === 'cancelled' || signal.aborted) return;
    this.balance = balance;
    this.drawRounds();
    const alternatives = await this.context.alternatives(loop, signal);
    if (alternatives.status === 'cancelled' || signal.aborted) return;
    this.alternatives = alternatives;
    this.drawPolicies();
  }

  private drawToolbar(loop: number): void {
    const { context } = this;
    const { outline } = context.subject;
    const options = outline.parallels.map((at) => ({ value: String(at), text: `parallel ${loopTitle(outline, at)}` }));
    const loops = choice('Loop', options, String(loop), (value) => {
      context.select({ loop: Number(value) });
      context.reveal(outline.loops[Number(value)].source);
    });
    const sort = button('Sort by work', () => {
      this.save({ isSorted: !this.state.isSorted });
      sort.ariaPressed = String(this.state.isSorted);
      this.drawRounds();
    });
    sort.ariaPressed = String(this.state.isSorted ?? false);
    const hadFocus = this.toolbar.querySelector('select:focus') !== null;
    setChildren(this.toolbar, loops, sort);
    if (hadFocus) loops.focus();
  }

  private drawRounds(): void {
    const { loop, balance, rounds } = this;
    if (loop === undefined || !balance || balance.status === 'cancelled') return;
    rounds.ariaBusy = 'false';
    this.charts = [];
    if (balance.status === 'unavailable') return setChildren(rounds, element('p', { class: 'muted' }, balance.message));
    const width = (this.drawnWidth = rounds.clientWidth);
    const isSorted = this.state.isSorted ?? false;
    const { sections, charts } = roundsSections(this.context, { loop, balance: balance.answer, width, isSorted });
    this.charts = charts;
    setChildren(rounds, ...sections);
    this.markSelection();
  }

  private drawPolicies(): void {
    const { loop, alternatives, context, policies } = this;
    if (loop === undefined) return;
    const { stage } = context.subject;
    const heading = element('h2', {}, `${stage ? `Stage ${stage} by itself` : 'The whole mapping'} under each policy`);
    if (alternatives?.status !== 'answered') {
      const text = alternatives?.status === 'unavailable' ? alternatives.message : 'Simulating each policy…';
      // The space stays, so that the page does not jump under the pointer after Apply.
      policies.style.minHeight = `${policies.offsetHeight}px`;
      return setChildren(policies, heading, element('p', { class: 'muted' }, text));
    }
    const apply = context.held || context.isStale ? undefined : (policy: string) => context.applyPolicy(loop, policy);
    const { result } = context.subject;
    const changesLayers = apply && context.subject.network && 'Applying one changes every layer that has this mapping.';
    policies.style.minHeight = '';
    setChildren(
      policies,
      heading,
      policyTable(alternatives.answer, result.cycles, apply),
      result.bottleneck.cause === 'memory' &&
        element(
          'p',
          { class: 'muted' },
          `The run is limited by ${describeBottleneck(result.bottleneck)}, so a shorter schedule alone gains nothing.`,
        ),
      changesLayers && element('p', { class: 'muted no-export' }, changesLayers),
    );
  }

  private markSelection(): void {
    const { subject, selection } = this.context;
    if (this.loop === undefined) return;
    for (const chart of this.charts) chart.mark(selectedPe(subject.outline, this.loop, selection.pe));
  }

  private save(change: Partial<State>): void {
    this.context.saveState(Object.assign(this.state, change));
  }
}
