import { withStage } from '../../../language/model/preview.js';
import type { NetworkResult } from '../../../language/model/result.js';
import type { SourceRange } from '../../../language/model/source.js';
import type { ExportedFile, HostMessage, Question } from '../messages.js';
import type { ReportData, ReportSubject } from '../report-data.js';
import { button, element } from '../shared/dom.js';
import type { Reply } from '../view.js';
import type { Answered, Host, Params } from './host.js';
import { nearestHeld } from './nearest-answer.js';

/** Answers from what the report holds. A subject's id is its place in the list. */
export function reportHost({ costs, subjects: given, lines }: ReportData): Host {
  const subjects = given.flatMap(withOtherStages);
  const held = subjects.map(({ answers }) => answers.map(({ query }) => query));
  const answerers: { [Method in Question]?: (params: Params<Method>) => unknown } = {
    'lacuna/costs': () => costs,
    'lacuna/subject': ({ target: { name, layer, stage } }) => {
      const first = subjects.find(({ target }) => target.name === name && (!layer || target.layer === layer));
      const chosen = subjects.find(({ target, subject }) => target === first?.target && subject.stage === stage);
      const id = subjects.findIndex((each) => each === (chosen ?? first));
      const entry = costs.networks.find((network) => network.name === name);
      const network = entry?.status === 'costed' ? (entry.result as NetworkResult) : undefined;
      return subjects[id] && { ...subjects[id].subject, network, id: String(id), revision: costs.revision };
    },
    'lacuna/inspect': ({ subject, query }) => subjects[+subject].answers[nearestHeld(held[+subject], query)]?.answer,
    'lacuna/alternatives': ({ subject, loop }) =>
      subjects[+subject].alternatives.find((each) => each.loop === loop)?.answer,
  };
  let listener: ((message: HostMessage) => void) | undefined;
  followColourScheme();
  return {
    async request(method, params, signal) {
      // As from an editor, the answer comes in a later task, and a newer question can cancel it.
      await new Promise((resolve) => setTimeout(resolve));
      const answer = answerers[method]?.(params);
      const reply: Reply<unknown> = answer
        ? { status: 'answered', answer }
        : { status: 'unavailable', message: 'Not in this report.' };
      return (signal?.aborted ? { status: 'cancelled' } : reply) as Answered<typeof method>;
    },
    tell(message) {
      if (message.type === 'ready') listener?.({ type: 'show', uri: costs.uri });
      if (message.type === 'reveal') showExcerpt(message.source, lines);
      if (message.type === 'save') download(message.file);
    },
    listen: (given) => (listener = given),
    loadState: () => undefined,
    saveState: () => undefined,
    report: { held: (subject) => held[+subject], note: (subject) => subjects[+subject].note },
  };
}

/** A layer that has only its figures has only those of each stage. */
function withOtherStages(first: ReportSubject): ReportSubject[] {
  const { subject, otherStages } = first;
  const others = subject.whole?.stages.filter(({ name }) => name !== subject.stage) ?? [];
  const open = (name: string): ReportSubject => ({
    ...first,
    ...otherStages?.find(({ stage }) => stage === name),
    subject: withStage(subject, name),
  });
  return [first, ...others.map(({ name }) => open(name))];
}

function followColourScheme(): void {
  const dark = matchMedia('(prefers-color-scheme: dark)');
  const apply = (): void => void (document.body.className = dark.matches ? 'vscode-dark' : 'vscode-light');
  dark.addEventListener('change', apply);
  apply();
}

function showExcerpt({ file, line }: SourceRange, lines: ReportData['lines']): void {
  const place = `${file}:${line}`;
  const close = (): void => document.querySelector('.excerpt')?.remove();
  close();
  const parts = [element('span', { class: 'muted' }, place), element('code', {}, lines[place])];
  document.body.append(element('footer', { class: 'excerpt', role: 'status' }, ...parts, button('×', close, 'Close')));
}

function download({ name, format, content }: ExportedFile): void {
  const bytes = format === 'png' ? Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0)) : content;
  const href = URL.createObjectURL(new Blob([bytes]));
  element('a', { href, download: `${name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
