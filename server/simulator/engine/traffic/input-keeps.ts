import type { Store } from '../../store.js';
import type { Tile } from '../tiles/tile.js';
import { shareKey, type Action } from './cohort-walk.js';
import type { Links } from './links.js';
import { isAligned } from './aligned.js';

/** Follows what each instance of `child` holds, and moves what is new to it. `onRead` sees what the parent sends. */
export function fillAction(
  links: Links,
  parent: Store,
  child: Store,
  onRead?: (shareKey: number, sent: Tile) => void,
): Action {
  const { tensor, statement } = child.keep;
  const tiles = links.context.tiles(tensor);
  const sharing = links.sharing(parent, child.depth);
  const aligned = isAligned(links.context, tensor);
  const held = Array<Tile | undefined>(child.instances).fill(undefined);
  const sentByKey = new Map<number, Map<Tile | number, Tile>>();

  /** What no earlier member of its group has asked for in this step. */
  const unsent = (key: number, entering: Tile): Tile | undefined => {
    let sent = sentByKey.get(key);
    if (!sent) sentByKey.set(key, (sent = new Map()));
    const name = Number.isNaN(entering.key) ? entering : entering.key;
    if (sent.has(name)) return undefined;
    let rest = entering;
    if (!aligned) for (const earlier of sent.values()) if (rest.size > 0) rest = tiles.without(rest, earlier);
    sent.set(name, entering);
    return rest;
  };

  return {
    ...(onRead ? links.pointOf(child) : links.outermostPointOf(child, 0)),
    run(members, { weight, droppedAt }) {
      if (droppedAt < child.depth) return;
      const shares = sharing.length > 0 && members.length > 1;
      if (shares) sentByKey.clear();
      for (const member of members) {
        const instance = links.instanceOf(child, member);
        const tile = tiles.at(member.box);
        const previous = statement.buffers ? undefined : held[instance];
        if (previous?.key === tile.key) continue;
        held[instance] = tile;
        const entering = aligned ? tile : tiles.entering(tile, previous);
        child.transfer('fills', instance, entering, weight);
        const key = shareKey(member.unit, sharing);
        const sent = shares ? unsent(key, entering) : entering;
        if (!sent) continue;
        parent.transfer('reads', links.instanceOf(parent, member), sent, weight);
        onRead?.(key, sent);
      }
    },
  };
}
