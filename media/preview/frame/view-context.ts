import type { Answer, InspectionKind, Query } from '../../../language/model/inspection.js';
import { unpackAnswer } from '../../../language/model/packing.js';
import type { Reply, ViewContext, ViewDefinition, ViewId } from '../view.js';
import { noteKey, readNote, writeNote } from './saved-state.js';
import type { Session, Shown } from './session.js';

/** A view's ties to the frame. `lifetime` ends when the subject changes or the view closes. */
export interface Mount {
  shown: Shown;
  lifetime: AbortController;
}

export function viewContext(
  session: Session,
  { id, spansLayers }: ViewDefinition,
  mount: Mount,
  showView: (id: ViewId) => void,
): ViewContext {
  const { host, state } = session;
  const { uri, target } = mount.shown;
  const key = noteKey(uri, spansLayers ? { name: target.name } : target, id);
  const within = (signal?: AbortSignal): AbortSignal =>
    signal ? AbortSignal.any([signal, mount.lifetime.signal]) : mount.lifetime.signal;

  async function ask<Kind extends InspectionKind>(
    subject: string,
    query: Query<Kind>,
    signal?: AbortSignal,
  ): Promise<Reply<Answer<Kind>>> {
    const reply = await host.request('lacuna/inspect', { subject, query: query as Query }, within(signal));
    return reply.status === 'answered' ? { ...reply, answer: unpackAnswer(reply.answer) as Answer<Kind> } : reply;
  }

  return {
    get subject() {
      return mount.shown.subject;
    },
    get target() {
      return mount.shown.target;
    },
    get targets() {
      return session.targets;
    },
    get isStale() {
      return session.isStale;
    },
    get selection() {
      return session.selection;
    },
    get held() {
      return host.report?.held(mount.shown.subject.id);
    },
    select: (change) => session.select(change),
    ask: (query, signal) => ask(mount.shown.subject.id, query, signal),
    alternatives: (loop, signal) =>
      host.request('lacuna/alternatives', { subject: mount.shown.subject.id, loop }, within(signal)),
    applyPolicy: (loop, policy) =>
      host.tell({ type: 'applyPolicy', choice: { subject: mount.shown.subject.id, loop, policy } }),
    reveal: (source) => host.tell({ type: 'reveal', source }),
    showView,
    show: (other) => session.show(other),
    async open(other, signal) {
      const reply = await host.request('lacuna/subject', { uri, target: other }, within(signal));
      if (reply.status !== 'answered') return reply;
      const { answer: subject } = reply;
      if (subject.revision !== mount.shown.revision) {
        return { status: 'unavailable', message: `${other.name} has no figures for this version of the file.` };
      }
      const held = host.report?.held(subject.id);
      return { status: 'answered', answer: { subject, held, ask: (query, stop) => ask(subject.id, query, stop) } };
    },
    loadState: () => readNote(state, key),
    saveState(value) {
      writeNote(state, key, value);
      session.save();
    },
  };
}
